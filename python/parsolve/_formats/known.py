"""The table of formats: those that we read, and their neighbours, which we refuse by name."""

from __future__ import annotations

import re


class Format:
    """How to know a file.

    `start` matches its first lines, once `_significant` has removed the blank ones and those that
    begin with a byte of `comments`. `stray` matches a word that gives it away in the middle of
    what seemed plain CNF, after a newline if the word starts its line, and else after a space.
    A binary format has `None` for its comments, and `start` then matches its very bytes.
    """

    def __init__(
        self,
        name: str,
        start: bytes,
        suffixes: str = "",
        *,
        comments: bytes | None = b"cC",
        stray: bytes | None = None,
    ) -> None:
        self.name, self.suffixes = name, tuple(suffixes.split())
        self._start, self._comments, self._stray = start, comments, stray

    def starts(self, text: bytes) -> bool:
        start = text if self._comments is None else _significant(text, self._comments)
        return re.match(self._start, start) is not None

    def has_stray(self, word: bytes) -> bool:
        return self._stray is not None and re.fullmatch(self._stray, word) is not None

    def has_suffix(self, path: str) -> bool:
        stem, _, last = path.lower().rpartition(".")
        return (stem if last in _PACKINGS else path.lower()).endswith(self.suffixes)


def _significant(text: bytes, comments: bytes) -> bytes:
    """Each line that says something, with single spaces between its words."""
    lines = (b" ".join(line.split()) for line in text.splitlines())
    return b"".join(line + b"\n" for line in lines if line and line[0] not in comments)


_PACKINGS = ("gz", "bz2", "xz", "lzma")
_CLAUSE = rb"(?:-?\d+ )*0\n"
_CLAUSES = rb"(?:%s)*" % _CLAUSE
_CNF_HEADER = rb"(?i:p cnf) .*\n"

CNF = Format("DIMACS CNF", _CNF_HEADER, ".cnf .dimacs")
WCNF = Format(
    "a weighted MaxSAT file (WCNF)",
    rb"(?i:p wcnf)\b|%s(?:h |\d{9,} -?[1-9])" % _CLAUSES,
    ".wcnf",
    stray=rb"\nh",
)
GRAPH = Format(
    "a DIMACS graph",
    rb"(?:\d+\n)?(?i:p (?:edges?|col))\b|e \d+ \d+\n",
    ".col .clq",
    comments=b"cC%#",
)
TSPLIB = Format(
    "a TSPLIB file",
    rb"(?i:(?:name|type|comment|dimension|edge_weight_type) ?:|(?:node_coord|tour)_section)",
    ".tsp .atsp .tour .vrp",
    comments=b"",
)
FLATZINC = Format(
    "FlatZinc",
    rb"(?:predicate|var|array|solve|set)\b|(?:int|bool|float)\s*:|constraint\s+\w+\s*(?:\(|\Z)",
    ".fzn",
    comments=b"%",
)
FLATZINC_JSON = Format(
    "FlatZinc as JSON",
    rb'\{\s*"(?:variables|arrays|constraints|output|solve|version)"',
    ".fzn.json .fzj",
    comments=b"",
)
OPB = Format(
    "a pseudo-Boolean problem (OPB)",
    rb"\* ?(?i:#variable=)|(?:\*.*\n)*(?:(?i:min|max|soft) ?:\s?[-+\d;]"
    rb"|(?:@\S+\s)?[-+]? ?\d+(?:\s?\*?\s?~?[xX]\d| ~?[A-Za-z_][^;]*= ?[-+]?\d+\s?;))",
    ".opb .wbo .pbo",
    comments=b"",
)
MPS = Format(
    "a linear program (MPS)",
    rb"NAME\s(?!:)|(?i:(?:name\b.*\n)?(?:obj(?:sense?|name)\s|rows\n))",
    ".mps",
    comments=b"*",
)
LP = Format(
    "a linear program (LP)",
    rb"(?i:(?:min|max)(?:imi[sz]e|imum)?[ :\n\\])",
    ".lp",
    comments=b"\\/",
)
CPSAT_TEXT = Format(
    "a CP-SAT model as text",
    rb"name ?: ?[\"'].*\s[a-z_]+ ?:?\s?[{<\[]"
    rb"|(?:variables|constraints|(?:floating_point_)?objective) ?:?\s?[{<\[]",
    ".pb.txt .pbtxt .textproto .txtpb",
    comments=b"#",
)
# Perhaps the model's name, and then a variable, which begins with its own name or its domain.
CPSAT_BINARY = Format(
    "a CP-SAT model", rb"(?s)(?:\n.[^\x12]*)?\x12.{1,3}[\n\x12]", ".pb", comments=None
)
#: The formats that `cp.Model.read` takes, each with the name of its native reader.
MODELS = {OPB: "opb", MPS: "mps", LP: "lp", CPSAT_TEXT: "cpsat text", CPSAT_BINARY: "cpsat"}
PROOF = Format(
    "a DRAT proof",
    rb"%sd %s" % (_CLAUSES, _CLAUSE),
    ".drat .drup .rup .dratb .proof",
    stray=rb"\nd",
)
BINARY_PROOF = Format("a binary DRAT proof", rb"(?:[ad][^\0]*\0)+(?:[ad][^\0]*|\n)\Z", comments=b"")
ANSWER = Format(
    "a solver's answer",
    rb"s [A-Za-z]|v -?\d|o \d+\n|(?:UN)?SAT(?:ISFIABLE)?\b|INDET|\{\s*\"status\"",
    ".sol",
    stray=rb"\n[sv]",
)
RECONSTRUCTION = Format("a reconstruction file", rb"parsolve reconstruction ")

#: The first that fits counts, so a dialect stands before the format that it extends.
FORMATS = (
    WCNF,
    Format(
        "a formula with dependency quantifiers (DQDIMACS)",
        _CNF_HEADER + rb"(?:[ae] .*\n)+d \d",
        ".dqdimacs",
    ),
    Format(
        "a quantified formula (QDIMACS)",
        rb"(?:%s)?(?:a .*\n)*e %s|%sa " % (_CNF_HEADER, rb"(?:\d+ )+0\n", _CNF_HEADER),
        ".qdimacs .qcnf",
        stray=rb"\n[ae]",
    ),
    Format("a stochastic formula (SDIMACS)", _CNF_HEADER + rb"r [\d.]", ".sdimacs", stray=rb"\nr"),
    Format(
        "an incremental formula (iCNF)", rb"p i(?:nc)?cnf\b|%sa %s" % (_CLAUSES, _CLAUSE), ".icnf"
    ),
    Format("a formula in groups (GCNF)", rb"p gcnf\b", ".gcnf", stray=rb"\n\{\d+\}"),
    Format("a formula with cardinality constraints (KNF)", rb"p knf\b", ".knf", stray=rb"\nk"),
    Format(
        "a formula with cardinality constraints (CNF+)",
        rb"p cnf\+",
        ".cnfp .cnf+",
        stray=rb" [<>]=",
    ),
    Format(
        "a formula with XOR constraints", rb"p x[cn]*f\b", ".xcnf .xnf", stray=rb"\n[xX][-+]?\d*"
    ),
    Format("a formula for weighted counting", rb"p w(?:pc|mc)", stray=rb"\nw"),
    Format("a formula for projected counting", rb"p pcnf\b", ".pcnf", stray=rb"\nvp"),
    CNF,
    GRAPH,
    Format("a DIMACS network or a PACE graph", rb"p (?:sp|max|min|asn|mat|tw|td|ds|cep)\b", ".gr"),
    Format("a Matrix Market file", rb"%%MatrixMarket", ".mtx"),
    CPSAT_TEXT,
    CPSAT_BINARY,
    TSPLIB,
    OPB,
    MPS,
    LP,
    Format("a circuit (AIGER)", rb"a[ai]g \d+ \d+ ", ".aag .aig"),
    BINARY_PROOF,
    Format(
        "an SMT-LIB script",
        rb"\( ?(?:set-|declare-|define-|assert\b|benchmark\b)",
        ".smt2 .smt",
        comments=b";",
    ),
    Format(
        "a MiniZinc model, which `minizinc --solver parsolve` runs",
        # FlatZinc has none of these items, no parameter without a value, and no operator.
        rb"(?:.*\n)*?(?:include \"|(?:enum|function|output|par)\b|int ?: ?\w+ ?;"
        rb"|constraint (?:forall\b|exists\b|[\w\[\], ]+[-+*<>=!]))",
        ".mzn .dzn",
        comments=b"%",
    ),
    FLATZINC,
    FLATZINC_JSON,
    ANSWER,
    RECONSTRUCTION,
    Format("a checkpoint", rb"parsolve checkpoint "),
    PROOF,
)


def format_by_content(start: bytes, stray: bytes = b"") -> Format | None:
    """From how a text starts, and the word if any at which the reader of CNF has failed."""
    told = next((known for known in FORMATS if known.starts(start)), None)
    if told in (None, CNF):
        return next((known for known in FORMATS if known.has_stray(stray)), told)
    return told


def format_by_name(path: str) -> Format | None:
    return next((known for known in FORMATS if known.has_suffix(path)), None)
