include "parsolve.mzn";

predicate fzn_lex_lesseq_int(array[int] of var int: xs, array[int] of var int: ys) =
    parsolve_lex(xs, ys, false);

predicate fzn_lex_lesseq_int_imp(array[int] of var int: xs, array[int] of var int: ys, var bool: c) =
    parsolve_lex_imp(xs, ys, false, c);
