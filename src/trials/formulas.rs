//! Random formulas, as text, from a grammar of templates.
//!
//! In a template, `<name>` stands for a phrase of that kind, and `$i`, `$j` and `$k` for the variables of the enclosing
//! property. There are few names and small numbers, so that many claims are unsatisfiable for a reason.

use fastrand::Rng;

pub(super) const DECLARATIONS: &str = "\
sort Key
domain Window(low: int, high: int) admits i: int = low <= i <= high
var x, y, z: int; var r: real; var t: bool; var k1, k2: Key
var a, b: array; var grid: array<int, array>; var flags: array<int, bool>; var rates: array<int, real>
var d, e: array<Key, int>; var links: array<Key, Key>; var pair: array<bool, int>
var s1, s2: set<int>; var ks: set<Key>; var bag1, bag2: bag<Key>
var l1, l2: int[]; var v1, v2: vec<int>; var m1, m2: map<Key, int>; var w1, w2: array<Window, int>
var rows: int[][]; var groups: map<Key, set<int>>
function f(n: int): int; function g(n: int, m: int): int; function hash(p: array): int; function size(p: int[]): int
function plus(n: int, m: int): int = n + m
";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flavour {
    Plain,
    Rewrites,
    Combinators,
    Collections,
    /// Outside the fragment.
    Wild,
}

/// Each kind's templates, split at ` | `. The first two are safe to take when the nesting must end.
const PLAIN: &[(&str, &str)] = &[
    (
        "conjunct",
        "<atom> | <property> | <property> | <property> | <atom> | !(<property>) | (<property>) || (<conjunct>) \
        | (<property>) <-> (<atom>) | (<atom>) -> (<conjunct>) | (if <property> then <int> else <int>) <order> <int>",
    ),
    (
        "atom",
        "<int> <order> <int> | <array>[<index>] <order> <int> | <array> <equal> <array> | flags[<index>] | t \
        | <table>[<key>] <order> <int> | <table> <equal> <table> | <key> <equal> <key> | rates[<index>] <order> r \
        | hash(<array>) <equal> hash(<array>) | grid[<index> := <array>] <equal> grid | <index> <order> <index>",
    ),
    (
        "property",
        "forall $i. <guard> -> <constraint> | forall $i. <constraint> | forall $i. <guard> -> <constraint> \
        | forall $i, $j. <pairs> -> <array>[$i] <order> <array>[$j] | sorted(<array>, <index>, <index>) \
        | partitioned(<array>, <index>, <index>, <index>, <index>) | beq(<array>, <array>, <index>, <index>) \
        | !contains(<array>, <index>, <index>, <int>) | forall $k: Key. <keyed> \
        | forall $k: Key. $k <equal> <key> -> <keyed> | forall $i. <guard> -> forall $j. $i <= $j -> <cell> <order> <array>[$j] \
        | forall $i, $j. <pairs> -> grid[$i][$j] <order> <int> | forall $i. <guard> -> grid[$i] == <array> \
        | forall $i: bool. pair[$i] <order> <int> | forall $i, $j. <pairs> -> g($i, $j) <order> <cell>",
    ),
    ("guard", "<bound> | <bound> && <bound> | <bound> && <bound> | (<bound> || <bound>) | <index> <= $i <= <index>"),
    ("bound", "$i <order> <index> | <index> <order> $i | $i <order> <index> | <scale> * $i + <small> <order> <index>"),
    (
        "pairs",
        "$i <= $j | <guard> && $i <= $j && $j <order> <index> | $i == $j | <guard> && $j <order> <index> | !($j < $i)",
    ),
    (
        "constraint",
        "<cell> <order> <int> | <cell> <order> <cell> | <cell> == <small> | flags[$i] | !flags[$i] \
        | (<constraint> || <constraint>) | (<constraint> && <constraint>) | rates[$i] <order> r | (flags[$i] <-> <bound>)",
    ),
    (
        "cell",
        "<array>[$i] | a[$i] | <array>[$i] | <array>[$i] + <small> | f(<array>[$i]) | grid[<index>][$i] | g(<index>, $i) \
        | (if <bound> then <cell> else <int>) | <array>[<index> := <cell>][$i] | <array>[$i := <int>][<index>]",
    ),
    ("keyed", "<table>[$k] <order> <int> | <table>[$k] <order> <table>[$k] | links[$k] <equal> <key>"),
    (
        "array",
        "a | b | a | b | <array>[<index> := <int>] | <array>[<index> := <int>] | grid[<index>] | (if t then <array> else <array>)",
    ),
    ("table", "d | e | <table>[<key> := <int>]"),
    ("key", "k1 | k2 | k1 | k2 | links[<key>]"),
    ("index", "x | y | x | y | z | <small> | x + <small> | y - 1 | <array>[<index>]"),
    (
        "int",
        "<small> | z | <small> | <small> | <index> | <array>[<index>] | <array>[<index>] | <int> + <int> | <scale> * x | f(<int>) \
        | g(<index>, <index>) | (<int>) / <scale> | (<int>) % <scale> | min(<int>, <int>) | pair[t] | <huge>",
    ),
    ("small", "0 | 1 | 0 | 1 | 2 | (-1)"),
    ("scale", "2 | 3 | (-1) | (-2)"),
    ("huge", "9223372036854775807 | (-18446744073709551616)"),
    ("order", "<= | < | == | != | >= | > | =="),
    ("equal", "== | !="),
];

const REWRITES: &[(&str, &str)] = &[
    (
        "property",
        "forall $i. <single> | forall $i, $j. <double> | forall $i. <single> | forall $i, $j. <double> | forall $i. <single>",
    ),
    (
        "single",
        "<index> <= $i < <index> -> a[$i] <chain> a[$i + 1] | <index> < $i -> b[$i - 1] <chain> b[$i] \
        | 2 * $i <= <index> -> !(a[$i + 2] < a[$i + 1]) | <guard> -> a[$i + z] <order> b[$i] | <guard> -> a[x + $i] == <small> \
        | $i <= <index> -> f(a[$i + 1]) <chain> f(a[$i])",
    ),
    (
        "double",
        "<index> <= $i < $j -> a[$i] <chain> a[$j] | $i != $j && <guard> -> b[$i] == b[$j] \
        | $j <= $i || (flags[$i] -> flags[$j]) | $i < $j < <index> -> b[$i] <= b[$j] + 1",
    ),
    ("chain", "<= | >= | =="),
];

const COMBINATORS: &[(&str, &str)] = &[
    ("array", "const(<small>) | const(<int>) | map(f, <array>) | map(plus, <array>, <array>) | <lambda>"),
    ("lambda", "(lambda n. if n <order> <index> then a[n] else <int>) | (lambda n. b[n] + <small>)"),
    ("table", "const(<small>) | map(f, <table>)"),
    (
        "atom",
        "<array> == <array> | default(<array>) <order> <int> | default(d) <order> <int> | pair == const(<int>)[t := <int>] | d == <table>",
    ),
];

const COLLECTIONS: &[(&str, &str)] = &[
    (
        "conjunct",
        "<fact> | <fact> | <fact> | <fact> | <fact> | <fact> | <fact> | <fact> | <fact> | !(<fact>) | !(<fact>) | !(<fact>) \
        | <fact> | <fact> | <fact> | <fact> | <fact> | <fact> | !(<fact>) | !(<fact>) | (<fact>) || (<fact>) | (<fact>) <-> (<fact>)",
    ),
    (
        "fact",
        "<list> <equal> <list> | <list>[<index>] <order> <int> | |<list>| <order> <index> | size(<list>) <equal> size(<list>) \
        | <vector> <equal> <vector> | <vector>[<index>] <order> <int> | |<vector>| <order> <index> | sorted(<vector>, <index>, <index>) \
        | <set> <equal> <set> | <set> <= <set> | <index> in <set> | <bag> <equal> <bag> | <bag> <= <bag> | <bag>[<key>] <order> <small> \
        | <map> <equal> <map> | <map>[<key>] <order> <int> | keys(<map>) <equal> ks | <key> in <map> \
        | <window> <equal> <window> | <window>[<index>] <order> <int> | w1.low <order> <index> | w2.high <order> w1.high \
        | rows[<index> := <list>] <equal> rows | groups[<key> := <set>] <equal> groups \
        | forall $i. <guard> -> <list>[$i] <order> <list>[$i] | forall $i. $i in <list> -> <list>[$i] <order> <int> \
        | forall $i. $i in <set> -> <constraint> | forall $k: Key. $k in <map> -> <map>[$k] <order> <bag>[$k] \
        | forall $i, $j. $i in rows && $j in rows[$i] -> rows[$i][$j] <order> <int> | forall $i. $i in rows -> rows[$i] == l1",
    ),
    ("list", "l1 | l2 | l1 | l2 | <list>[<index> := <int>] | [<small>, <int>] | rows[<index>]"),
    ("vector", "v1 | v2 | <vector>[<index> := <int>] | v1[|v1| := <int>]"),
    ("window", "w1 | w2 | <window>[<index> := <int>]"),
    ("map", "m1 | m2 | <map>[<key> := <int>]"),
    (
        "set",
        "s1 | s2 | {<index>, <index>} | (<set> + <set>) | (<set> * <set>) | (<set> - <set>) | complement(<set>) | groups[<key>]",
    ),
    ("bag", "bag1 | bag2 | bag(<key>, <key>) | (<bag> + <bag>) | (<bag> * <bag>) | (<bag> - <bag>)"),
];

const WILD: &[(&str, &str)] = &[
    ("cell", "$i | a[b[$i]] | a[$i + 1] | b[2 * $i] | $i % 2"),
    ("int", "x * y | (<int>) * (<int>) | z / (x * x + 1)"),
    ("pairs", "$i < $j | $i != $j | $i + $j <= <index>"),
    ("constraint", "(exists n. a[n] <order> <cell>) | (exists n. n <order> $i && b[n] == <int>) | grid[$i] != <array>"),
];

/// How deep phrases nest before only the safe templates are taken.
const MAX_DEPTH: usize = 5;

pub(super) struct Generator {
    rng: Rng,
    grammars: [&'static [(&'static str, &'static str)]; 2],
}

impl Generator {
    pub(super) fn new(seed: u64, flavour: Flavour) -> Generator {
        let extension = match flavour {
            Flavour::Plain => &[],
            Flavour::Rewrites => REWRITES,
            Flavour::Combinators => COMBINATORS,
            Flavour::Collections => COLLECTIONS,
            Flavour::Wild => WILD,
        };
        Generator { rng: Rng::with_seed(seed), grammars: [PLAIN, extension] }
    }

    pub(super) fn conjuncts(&mut self) -> Vec<String> {
        (0..self.rng.usize(2..=12)).map(|_| self.phrase("conjunct", 0).replace('$', "")).collect()
    }

    /// The variables and the body of a property that is in the fragment only after a rewrite.
    pub(super) fn rewritable(&mut self) -> (Vec<String>, String) {
        let (variables, kind) = if self.rng.bool() { (&["ii"][..], "single") } else { (&["ii", "jj"][..], "double") };
        let body = self.phrase(kind, 2).replace("$i", "ii").replace("$j", "jj");
        (variables.iter().map(|&name| name.into()).collect(), format!("({body})"))
    }

    fn phrase(&mut self, kind: &str, depth: usize) -> String {
        let rules = self.grammars.iter().flat_map(|grammar| grammar.iter()).filter(|rule| rule.0 == kind);
        let templates: Vec<&str> = rules.flat_map(|rule| rule.1.split(" | ")).collect();
        let mut rest = templates[self.rng.usize(..if depth < MAX_DEPTH { templates.len() } else { 2 })];
        let mut text = String::new();
        while let Some((before, after)) = rest.split_once('<') {
            text += before;
            match after.split_once('>').filter(|hole| !hole.0.is_empty() && hole.0.chars().all(char::is_alphabetic)) {
                Some((kind, after)) => {
                    text += &self.phrase(kind, depth + 1);
                    rest = after;
                }
                None => {
                    text.push('<');
                    rest = after;
                }
            }
        }
        text + rest
    }
}
