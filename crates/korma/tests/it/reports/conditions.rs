//! A printed condition means what the condition does.

use korma::flatcurry::{Literal, QName, Symbol, Term};
use korma_base::{Float, prelude};
use korma_infer::{Condition, Place, Quantity, Relation, Unit};

use crate::support::sandbox::Sandbox;
use crate::support::{check, operation};

#[test]
fn it_reads_as_a_person_writes_it() {
    let report = check(
        r#"
import Prelude hiding (length)
import qualified Prelude as P

agree (Just "yes") = 'a'

length :: [Int] -> Int
length = foldr (+) 0

at :: [Int] -> Int -> Int
at xs i = xs !! i

first :: [Int] -> Int
first null = head null
"#,
    );
    let condition = |name| operation(&report, name).condition.as_deref().unwrap();
    assert_eq!(condition("agree"), "x == Just \"yes\"");
    assert_eq!(condition("at"), "0 <= i && i < P.length xs");
    assert_eq!(condition("first"), "not (Prelude.null null)");
}

#[test]
fn it_is_false_for_nan() {
    let (place, bound) = (Place::parameter(0), Float::new(0.0));
    let relations = [Relation::Less, Relation::AtMost, Relation::AtLeast, Relation::Greater];
    let test = |relation| Condition::CompareFloat { place: place.clone(), relation, bound };
    let any = Condition::Any(relations.map(test).into()).to_curry(&["x"]);
    let program = format!("main = {any} where x = let i = 1.0e308 * 10.0 in i - i :: Float");
    assert_eq!(Sandbox::new(&program).run(&["eval", "Main", "main"]).stdout, "False\n");
}

/// The parameters are a `Maybe String`, a `String` and a `Pair (Maybe String) String`.
#[test]
fn random_ones_agree_with_the_interpreter_in_any_scope() {
    let mut random = Random(7);
    let conditions: Vec<Condition> = (0..120).map(|_| random.condition(2)).collect();
    let arguments: Vec<[(String, Term); 3]> = (0..40).map(|_| random.arguments()).collect();
    let truths = |condition: &Condition| -> String {
        let terms = |it: &[(String, Term); 3]| it.clone().map(|(_, term)| term);
        let holds = arguments.iter().map(|it| condition.holds(&terms(it)).unwrap());
        holds.map(|holds| if holds { '1' } else { '0' }).chain(['\n']).collect()
    };
    let calls = arguments.iter().map(|[a, b, c]| format!("f {} {} {}", a.0, b.0, c.0));
    let calls = calls.collect::<Vec<_>>().join(", ");
    for is_hidden in [false, true] {
        let is_own = |name: QName| name.module.as_str() == "Tests";
        let spelling = |name: QName| (!is_hidden || is_own(name)).then(|| name.name.to_string());
        let names = if is_hidden { ["m", "s", "p"] } else { ["head", "null", "isJust"] };
        let lambda = |it: &Condition| {
            format!("\\{} -> ({})", names.join(" "), it.to_curry_in(&names, &spelling))
        };
        let lambdas: Vec<String> = conditions.iter().map(lambda).collect();
        let imports = if is_hidden { "import qualified Prelude" } else { "import Data.Maybe" };
        let sandbox = Sandbox::new(&format!(
            "import Tests\nmain = mapM_ (\\f -> putStrLn (map (\\b -> if b then '1' else '0') [{calls}])) tests\n\
             -- file: Tests.curry\nmodule Tests where\n{imports}\ndata Pair a b = Pair a b | None\n\
             type S = [Prelude.Char]\ntype M = Prelude.Maybe S\n\
             tests :: [M -> S -> Pair M S -> Prelude.Bool]\ntests = [{}]\n",
            lambdas.join("\n  , ")
        ));
        let run = sandbox.run(&["eval", "Main", "main"]).expect(0, &[]);
        assert_eq!(run.stdout.lines().count(), conditions.len());
        for ((line, condition), text) in
            run.stdout.split_inclusive('\n').zip(&conditions).zip(&lambdas)
        {
            assert_eq!(line, truths(condition), "{text}\n{condition:?}");
        }
    }
}

struct Random(u64);

fn own(name: &str) -> QName {
    QName::new(Symbol::new("Tests"), Symbol::new(name))
}

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    fn condition(&mut self, depth: usize) -> Condition {
        let parts = |random: &mut Random| {
            (0..2 + random.below(3)).map(|_| random.condition(depth - 1)).collect()
        };
        match self.below(if depth == 0 { 1 } else { 5 }) {
            0 => self.test(),
            1 => Condition::All(parts(self)),
            2 => self.spelled_out(),
            _ => Condition::Any(parts(self)),
        }
    }

    /// The tests for one string, in any order.
    fn spelled_out(&mut self) -> Condition {
        let (mut list, length) = (self.string_place(), 1 + self.below(2));
        let mut tests =
            vec![compare(list.clone(), Unit::Length, Relation::Equal, length), self.test()];
        for _ in 0..length {
            let letter = compare(list.field(prelude!(":"), 2, 0), Unit::Char, Relation::Equal, 97);
            tests.insert(self.below(tests.len()), letter);
            list = list.field(prelude!(":"), 2, 1);
        }
        tests.remove(self.below(tests.len()));
        Condition::All(tests)
    }

    fn test(&mut self) -> Condition {
        use Relation::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        let relation = [Less, AtMost, Equal, Equal, Unequal, AtLeast, Greater][self.below(7)];
        let (negated, choice) = (self.below(2) == 0, self.below(2));
        let is =
            |place, constructor| Condition::Is { place, constructors: vec![constructor], negated };
        match self.below(6) {
            0 => is(self.maybe_place(), [(prelude!("Just"), 1), (prelude!("Nothing"), 0)][choice]),
            1 => is(self.string_place(), [(prelude!(":"), 2), (prelude!("[]"), 0)][choice]),
            2 => is(Place::parameter(2), [(own("Pair"), 2), (own("None"), 0)][choice]),
            3 => compare(self.string_place(), Unit::Length, relation, self.below(3)),
            _ => compare(self.string_place().field(prelude!(":"), 2, 0), Unit::Char, relation, 97),
        }
    }

    fn maybe_place(&mut self) -> Place {
        [Place::parameter(0), Place::parameter(2).field(own("Pair"), 2, 0)][self.below(2)].clone()
    }

    fn string_place(&mut self) -> Place {
        match self.below(6) {
            0 => self.string_place().field(prelude!(":"), 2, 1),
            1 | 2 => self.maybe_place().field(prelude!("Just"), 1, 0),
            3 => Place::parameter(2).field(own("Pair"), 2, 1),
            _ => Place::parameter(1),
        }
    }

    fn arguments(&mut self) -> [(String, Term); 3] {
        let (maybe, string) = (self.maybe(), self.string());
        let pair = match self.below(4) {
            0 => ("None".to_owned(), Term::Constructor(own("None"), Vec::new())),
            _ => (
                format!("(Pair {} {})", maybe.0, string.0),
                Term::Constructor(own("Pair"), vec![maybe.1, string.1]),
            ),
        };
        [self.maybe(), self.string(), pair]
    }

    fn maybe(&mut self) -> (String, Term) {
        match (self.below(4), self.string()) {
            (0, _) => ("Nothing".to_owned(), Term::Constructor(prelude!("Nothing"), Vec::new())),
            (_, (text, term)) => {
                (format!("(Just {text})"), Term::Constructor(prelude!("Just"), vec![term]))
            }
        }
    }

    fn string(&mut self) -> (String, Term) {
        let text = ["", "", "a", "b", "aa", "ab", "aaa"][self.below(7)];
        (
            format!("{text:?}"),
            Term::List(text.chars().map(|c| Term::Lit(Literal::Char(c))).collect()),
        )
    }
}

fn compare(place: Place, unit: Unit, relation: Relation, limit: usize) -> Condition {
    let sum = vec![(1, Quantity { place, unit })];
    Condition::Compare { sum, constant: -(limit as i64), relation }
}
