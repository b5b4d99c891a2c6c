% Data that looks random, and is the same for every solver.

int: seed;

function int: stir(int: x) = (x * x + 48271 * x + 11) mod 2147483647;

% From 0 to below - 1.
function int: noise(int: a, int: b, int: below) =
    stir(stir(stir(stir(seed + 77777) + a) + b)) div 1000 mod below;
