//! What is refused, and how.

use treegate::{
    automata::Budget,
    schema::{Resource, Rules, Severity},
};

use crate::support::read;

#[test]
fn xpath_beyond_the_fragment_is_refused_by_name() {
    for (path, name) in [
        ("//a[1]", "a number or a position"),
        ("//a[last()]", "`last()`"),
        ("count(//a)", "`count()`"),
        ("//a/text()", "`text()`"),
        ("//a/node()", "`node()`"),
        ("//a[. = 'x']", "an element's text"),
        ("//a[@x = @y]", "an attribute with a literal"),
        ("//a[@x < '1']", "by order"),
        ("//a[@x + @y]", "arithmetic"),
        ("//a[$v]", "a variable"),
        ("//a/namespace::*", "the `namespace` axis"),
        ("//@x/..", "going on from an attribute"),
        ("//@x[. = '1']", "a predicate on an attribute"),
        ("//a[@* = '1']", "a wildcard"),
        ("//following-sibling::a", "text nodes"),
        ("//..", "text nodes"),
        ("//a['x']", "a literal"),
        ("(/a)*", "an absolute path"),
    ] {
        let error = Rules::default().forbid(path).to_schema(Budget::DEFAULT).unwrap_err();
        assert_eq!(error.severity, Severity::Limit, "{path}");
        assert!(error.message.contains(name), "{path}: {error}");
    }
}

#[test]
fn a_fault_is_shown_where_it_is() {
    for (marked, message) in [
        ("^", "expected `forbid`, `require` or `proposition`"),
        ("forbid r: //a[b^", "expected `]`"),
        ("forbid r: //^p:a", "prefix `p` is not declared"),
        ("forbid r: //a/^sibling::b", "no axis `sibling`"),
        ("forbid r: //a[@x = ^'1]", "never closed"),
        ("forbid r: //a ^forbid r: //b", "a rule `r` already"),
        ("forbid r: mso { exists x: child(x, ^y) }", "no quantifier binds `y`"),
        ("forbid r: mso { exists x, y: x in ^y }", "expected a set"),
        ("forbid r: expression { ^a }", "needs an `alphabet`"),
        ("alphabet a:0 forbid r: //^b", "`b` is not in the alphabet"),
        ("alphabet a:0 forbid r: //a[@^x]", "no attributes"),
        ("alphabet a:0, ^a:1 forbid r: a", "arity 0 in one place"),
        ("alphabet g:1 forbid r: expression { g(^$x) }", "fills this hole"),
        ("alphabet g:1 forbid r: expression { g(^g) }", "has arity 1"),
        ("alphabet g:1 forbid r: alternating { start q q at g -> q@^2 }", "no child 2"),
        ("alphabet g:1 forbid r: walking { start q accept q q at g -> q ^left }", "`stay`"),
    ] {
        let error = read("test.rules", &marked.replace('^', "")).unwrap_err();
        assert_eq!(error.severity, Severity::Faulty, "{marked}");
        assert!(error.message.contains(message), "{marked}: {error}");
        assert_eq!(Some(error.places[0].column - 1), marked.find('^'), "{marked}: {error}");
    }
}

#[test]
fn no_prefix_of_a_rule_file_causes_a_panic() {
    let text = "alphabet f:2, é:0 # two\nforbid a: /f[not(é) or (f)*/é] require b: mso { forall x: x is é }
        forbid c: expression { f($x, _)*$x .$x é } require d: alternating { start q q at f -> q@1 }
        forbid e: walking { start p accept q p at _ as root -> q stay }";
    let ends = (0..=text.len()).filter(|&end| text.is_char_boundary(end));
    let read: Vec<bool> = ends.map(|end| read("test.rules", &text[..end]).is_ok()).collect();
    assert_eq!((read.first(), read.last()), (Some(&false), Some(&true)));
}

#[test]
fn blow_ups_meet_a_limit() {
    let pairs: Vec<String> = (0..24).map(|it| format!("(@a{it} and @b{it})")).collect();
    for (path, message) in [
        ("(".repeat(10_000), "nested deeper"),
        ("/a".repeat(10_000), "steps and tests"),
        (format!("//a{}/b", "/*".repeat(40)), "budget"),
        (format!("//a{}/b", "/..".repeat(250)), "budget"),
        (format!("//*[{}]", pairs.join(" or ")), "budget"),
        (format!("//a[@x = '{}']", "x".repeat(20_000)), "longer than"),
    ] {
        let error =
            Rules::default().forbid(&path).to_schema(Budget::DEFAULT.divided_by(500)).unwrap_err();
        assert_eq!(error.severity, Severity::Limit);
        assert!(error.message.contains(message), "{error}");
    }
}

#[test]
fn all_the_rules_share_one_budget() {
    let (mut rules, budget) = (Rules::default(), Budget::DEFAULT.divided_by(500));
    assert!(rules.forbid("//a/*/*/b").to_schema(budget).is_ok());
    (0..1000).for_each(|_| _ = rules.forbid("//a/*/*/b"));
    assert_eq!(rules.to_schema(budget).unwrap_err().severity, Severity::Limit);
}

#[test]
fn the_longest_and_deepest_rules_fit_the_stack_of_a_thread() {
    let nested = |open: &str, core: &str, close: &str| open.repeat(63) + core + &close.repeat(63);
    let run = move || {
        for path in [
            format!("/a{}", "/..".repeat(253)),
            "/a".repeat(254),
            format!("/a{}", "[b]".repeat(126)),
            vec!["a"; 128].join(" or "),
            vec!["@a"; 255].join(" and "),
            format!("/*[{}]", Vec::from_iter((0..250).map(|it| format!("@a{it}"))).join(" and ")),
            nested("a[", "..", "]"),
            nested("not(", "a", ")"),
            nested("a/(", "a", ")*"),
            format!("mso {{ exists x: {} }}", "x is a -> ".repeat(60) + "child(x, x, 64)"),
            format!("mso {{ {} }}", nested("not (", "true", ")")),
        ] {
            let file = Resource::new("deep.rules", format!("forbid deep: {path}"));
            let schema =
                Rules::default().file(&file).unwrap().to_schema(Budget::DEFAULT.divided_by(200));
            assert!(schema.err().is_none_or(|error| error.message.contains("budget")), "{path}");
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}
