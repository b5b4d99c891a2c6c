% Set variables become Booleans.
include "nosets.mzn";
include "parsolve_half_reified.mzn";
