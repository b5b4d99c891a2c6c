include "parsolve.mzn";

predicate fzn_lex_lesseq_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
    parsolve_lex(xs, ys, false);

predicate fzn_lex_lesseq_bool_imp(array[int] of var bool: xs, array[int] of var bool: ys, var bool: c) =
    parsolve_lex_imp(xs, ys, false, c);
