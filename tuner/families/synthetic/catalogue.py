"""The members of each family, as arguments of its `encode`. docs/families.md says how they were chosen."""

from . import colouring, counting, equivalence, factoring, model_checking, parity, random_ksat, scheduling
from .family import Family

# fmt: off
FAMILIES = (
    Family("equivalence", "miters of unlike but equal circuits (UNSAT)", equivalence.encode, (
        ("multipliers", 7, 5, 1), ("multipliers", 7, 6, 2), ("multipliers", 8, 4, 3),
        ("multipliers", 8, 5, 4), ("multipliers", 7, 6, 5), ("multipliers", 9, 4, 6), ("adders", 13, 4, 1),
        ("adders", 8, 5, 2), ("adders", 22, 3, 3), ("adders", 49, 4, 4), ("adders", 17, 5, 5),
        ("adders", 29, 3, 6), ("sorters", 7, 2, 1), ("sorters", 6, 3, 2), ("sorters", 14, 1, 3),
        ("sorters", 7, 2, 4), ("sorters", 6, 3, 5), ("sorters", 14, 1, 6), ("rewritten", 68, 20, 1),
        ("rewritten", 88, 24, 2), ("rewritten", 88, 28, 3), ("rewritten", 114, 32, 4),
        ("rewritten", 114, 40, 6), ("rewritten", 148, 44, 7),
    )),
    Family("model-checking",
           "bounded unrollings of sequential designs (SAT and UNSAT)", model_checking.encode, (
        ("fifo", 6, 9, 0), ("fifo", 8, 9, 0), ("fifo", 10, 8, 0), ("fifo", 12, 9, 0), ("fifo", 14, 9, 0),
        ("arbiter", 6, 38, 0), ("arbiter", 7, 38, 0), ("arbiter", 8, 22, 0), ("arbiter", 9, 29, 0),
        ("arbiter", 10, 29, 0), ("mutex", 4, 14, 0), ("mutex", 5, 14, 0), ("mutex", 3, 18, 0),
        ("scrambler", 30, 28, 1), ("scrambler", 38, 40, 4), ("scrambler", 35, 37, 6),
        ("scrambler", 40, 38, 7), ("scrambler", 41, 43, 8), ("accumulator", 18, 9, 1),
        ("accumulator", 20, 11, 2), ("accumulator", 16, 8, 3), ("accumulator", 16, 8, 5),
        ("accumulator", 15, 8, 6),
    )),
    Family("colouring", "4- and 5-colouring near the threshold (SAT and UNSAT)", colouring.encode, (
        (4, 97, 3), (4, 105, 1), (4, 105, 12), (4, 105, 19), (4, 113, 6), (4, 113, 9), (4, 113, 11),
        (4, 113, 13), (4, 113, 15), (4, 122, 4), (4, 122, 14), (4, 122, 16), (4, 122, 17), (4, 132, 8),
        (4, 132, 11), (4, 143, 12), (5, 64, 9), (5, 75, 1), (5, 75, 2), (5, 81, 3), (5, 81, 6), (5, 81, 7),
        (5, 81, 8), (5, 87, 4),
    )),
    Family("parity", "Tseitin formulas, parity chains and noisy parities (SAT and UNSAT)", parity.encode, (
        ("tseitin3", 38, 1), ("tseitin3", 48, 3), ("tseitin3", 54, 4), ("tseitin3", 42, 6),
        ("tseitin4", 24, 1), ("tseitin4", 18, 2), ("tseitin4", 20, 3), ("tseitin4", 22, 4), ("chains", 24, 1),
        ("chains", 24, 2), ("chains", 18, 3), ("chains", 16, 4), ("planted", 132, 1), ("planted", 160, 2),
        ("planted", 120, 3), ("planted", 132, 4), ("noisy", 24, 1), ("noisy", 22, 2), ("noisy", 20, 3),
        ("noisy", 24, 5), ("noisier", 24, 1), ("noisier", 24, 2), ("noisier", 22, 3), ("noisier", 26, 4),
    )),
    Family("scheduling",
           "job, flow and open shops near the shortest makespan (SAT and UNSAT)", scheduling.encode, (
        ("flow", 8, 4, 59, 3), ("flow", 9, 6, 73, 8), ("flow", 9, 6, 75, 5), ("flow", 10, 5, 65, 1),
        ("flow", 10, 5, 67, 1), ("flow", 10, 5, 68, 7), ("flow", 10, 5, 70, 4), ("flow", 10, 6, 82, 5),
        ("flow", 11, 6, 92, 2), ("flow", 14, 4, 90, 6), ("job", 13, 13, 105, 1), ("job", 14, 14, 119, 2),
        ("open", 7, 7, 87, 3), ("open", 7, 7, 89, 1), ("open", 8, 8, 101, 5), ("open", 8, 8, 102, 4),
    )),
    Family("random-ksat",
           "uniform random 3-, 4- and 5-SAT at the threshold (SAT and UNSAT)", random_ksat.encode, (
        (3, 180, 1), (3, 191, 2), (3, 170, 3), (3, 180, 4), (3, 191, 5), (3, 191, 6), (3, 191, 7),
        (3, 202, 8), (4, 66, 1), (4, 74, 2), (4, 66, 3), (4, 66, 4), (4, 74, 5), (4, 70, 7), (4, 74, 8),
        (4, 62, 9), (5, 45, 1), (5, 42, 2), (5, 38, 3), (5, 48, 4), (5, 40, 6), (5, 42, 7), (5, 45, 8),
        (5, 38, 9),
    )),
    Family("factoring", "multipliers with a semiprime or prime product (SAT and UNSAT)", factoring.encode, (
        ("array", 19773769), ("array", 426535331), ("array", 9086191), ("array", 21241669),
        ("array", 78899659), ("array", 28611347), ("array", 26432797), ("array", 504016651),
        ("tree", 4839911), ("tree", 2727119), ("tree", 150392273), ("tree", 26621081), ("tree", 21818681),
        ("tree", 12601231), ("tree", 453308827), ("tree", 4711699), ("wallace", 5651131),
        ("wallace", 169642973), ("wallace", 1786937), ("wallace", 6335489), ("wallace", 21741001),
        ("wallace", 19797803), ("wallace", 5018081), ("wallace", 141401833),
    )),
    Family("counting", "vertex cover, bin packing and pigeonholes (SAT and UNSAT)", counting.encode, (
        ("cover", "totalizer", 87, 54, 1), ("cover", "counter", 66, 47, 2), ("cover", "totalizer", 57, 33, 3),
        ("cover", "counter", 66, 39, 4), ("cover", "totalizer", 100, 72, 5), ("cover", "counter", 57, 41, 6),
        ("cover", "totalizer", 66, 43, 7), ("cover", "counter", 66, 39, 8),
        ("packing", "totalizer", 4, 22, 1), ("packing", "counter", 7, 24, 2),
        ("packing", "counter", 5, 28, 4), ("packing", "counter", 4, 32, 6),
        ("packing", "totalizer", 6, 38, 9), ("packing", "counter", 4, 40, 10),
        ("packing", "counter", 6, 44, 12), ("pigeons", "totalizer", 16, 5, 1),
        ("pigeons", "totalizer", 12, 5, 3), ("pigeons", "counter", 24, 4, 4),
        ("pigeons", "totalizer", 16, 5, 5), ("pigeons", "counter", 21, 4, 6),
        ("pigeons", "totalizer", 16, 5, 7), ("pigeons", "totalizer", 16, 5, 9),
        ("pigeons", "counter", 28, 4, 10),
    )),
)
# fmt: on
