include "parsolve.mzn";

predicate fzn_lex_lesseq_int(array[int] of var int: x, array[int] of var int: y) =
    parsolve_lex(x, y, false);

predicate fzn_lex_lesseq_int_imp(array[int] of var int: x, array[int] of var int: y, var bool: c) =
    parsolve_lex_imp(x, y, false, c);
