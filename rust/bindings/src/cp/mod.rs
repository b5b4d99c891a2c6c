//! Constraint models.

mod conflict;
mod cpsat;
mod distributed;
mod exact;
mod files;
mod flatzinc;
mod globals;
mod model;
mod search;
mod solution;
mod source;
mod space;
mod strategy;
mod writers;

use pyo3::prelude::*;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("CP_LIMIT", parsolve_core::cp::LIMIT)?;
    module.add("CP_PICKS", strategy::PICKS.map(|pick| pick.0))?;
    module.add("CP_CHOICES", strategy::CHOICES.map(|choice| choice.0))?;
    module.add("CpError", module.py().get_type::<model::CpError>())?;
    module.add("ModelFileError", module.py().get_type::<source::ModelFileError>())?;
    module.add_function(wrap_pyfunction!(files::cp_widen, module)?)?;
    module.add_function(wrap_pyfunction!(flatzinc::read_flatzinc_json, module)?)?;
    module.add_class::<files::CpFile>()?;
    module.add("CpSatInvalidError", module.py().get_type::<cpsat::CpSatInvalidError>())?;
    module.add_function(wrap_pyfunction!(cpsat::read_cpsat, module)?)?;
    module.add_function(wrap_pyfunction!(conflict::cp_conflicting_groups, module)?)?;
    module.add_function(wrap_pyfunction!(distributed::cp_identity, module)?)?;
    module.add_function(wrap_pyfunction!(distributed::distributed_cp, module)?)?;
    module.add_function(wrap_pyfunction!(exact::cp_exact_linear, module)?)?;
    module.add_function(wrap_pyfunction!(exact::cp_exact_objective, module)?)?;
    module.add_function(wrap_pyfunction!(search::cp_option_table, module)?)?;
    module.add_function(wrap_pyfunction!(search::cp_statistic_table, module)?)?;
    module.add_function(wrap_pyfunction!(distributed::cp_distributed_engine, module)?)?;
    module.add_function(wrap_pyfunction!(writers::cp_write, module)?)?;
    module.add_class::<model::CpModel>()?;
    module.add_class::<search::CpSearch>()?;
    module.add_class::<solution::CpSolution>()?;
    module.add_class::<space::CpSpace>()?;
    module.add_class::<flatzinc::FlatZincUnbounded>()?;
    module.add_class::<flatzinc::FlatZincReader>()
}
