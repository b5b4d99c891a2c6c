include "parsolve.mzn";

predicate fzn_lex_lesseq_bool(array[int] of var bool: x, array[int] of var bool: y) =
    parsolve_lex(x, y, false);

predicate fzn_lex_lesseq_bool_imp(array[int] of var bool: x, array[int] of var bool: y, var bool: c) =
    parsolve_lex_imp(x, y, false, c);
