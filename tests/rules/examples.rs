//! Known languages, early rejection, and rules on top of schemas.

use treegate::{
    Form,
    automata::Budget,
    schema::{Rules, Schema},
};

use crate::support::{automaton, compiled, read, rejection, schema};

/// No subtree is `f(f(t,t'), g(…g(a)))` with at least one `g`.
#[test]
fn one_language_in_four_notations() {
    let by_states = "Final States a plus f g  Transitions
         a -> a   g(a) -> plus   g(plus) -> plus   g(f) -> g   g(g) -> g
         f(a,a) -> f      f(a,plus) -> f      f(a,f) -> f      f(a,g) -> f
         f(plus,a) -> f   f(plus,plus) -> f   f(plus,f) -> f   f(plus,g) -> f
         f(g,a) -> f      f(g,plus) -> f      f(g,f) -> f      f(g,g) -> f
         f(f,a) -> f                          f(f,f) -> f      f(f,g) -> f"
        .parse::<treegate::automata::Automaton>()
        .unwrap();
    for rule in [
        "require it: mso { forall x: not (x is f and exists y, z:
            child(x, y, 1) and child(x, z, 2) and y is f and z is g
            and forall w: descendant(z, w) -> w is g or w is a) }",
        "forbid it: //f/first-child::f/next-sibling::g/(g)*/a",
        "forbid it: //f[f[not(preceding-sibling::*)]/next-sibling::g/(g)*/a]",
        "forbid it: expression { (f($x, _) | f(_, $x) | g($x))*$x .$x f(f(_, _), g(g($y)*$y .$y a)) }",
    ] {
        let by_rule = automaton(&format!("alphabet f:2, g:1, a:0\n{rule}"));
        assert_eq!(by_rule.member_outside(&by_states, Budget::DEFAULT), Ok(None), "{rule}");
        assert_eq!(by_states.member_outside(&by_rule, Budget::DEFAULT), Ok(None), "{rule}");
        assert_eq!(by_rule.minimize(Budget::DEFAULT).unwrap().state_count(), 4, "{rule}");
    }
}

/// Checks that the rejection comes at the `^`, or that there is none.
fn assert_verdict(schema: &Schema, marked: &str) {
    let found = rejection(&compiled(schema), &marked.replace('^', ""));
    assert_eq!(found.as_ref().map(|it| it.0), marked.find('^'), "{marked}: {found:?}");
}

#[test]
fn rejection_is_as_early_as_it_can_be() {
    for (rule, document) in [
        ("//comment//script", "<p><script/><comment><b>^<script>x</script></b></comment></p>"),
        ("//script[ancestor::comment]", "<p><script/><comment><b>^<script/></b></comment></p>"),
        ("//order[discount][not(approval)]", "<p><order><discount/><x/>^</order><approval/></p>"),
        ("//discount[not(../approval)]", "<p><order><discount/><approval/></order></p>"),
        ("//a[b and c]", "<a><c/><d/>^<b><d/></b></a>"),
        ("//a[@k='1']", "<a k='2'><a j='1' ^k='1' l=''/></a>"),
        ("//a/following::b", "<r><b/><p><a><b/></a></p><p>^<b/></p></r>"),
    ] {
        assert_verdict(&schema(&format!("forbid it: {rule}")), document);
    }
}

#[test]
fn a_rejection_names_its_rule() {
    let rules = compiled(&schema("forbid no-b: //b  forbid 'no c': //c"));
    assert!(rejection(&rules, "<a><c/></a>").unwrap().1.contains("`no c`"));
    assert!(rejection(&rules, "<a><b/></a>").unwrap().1.contains("`no-b`"));
}

#[test]
fn a_rule_that_can_be_deterministic_is() {
    for rule in ["//a//b", "//b[ancestor::a]", "//order[discount][not(approval)]", "//*[@a or @b]"]
    {
        assert_eq!(compiled(&schema(&format!("forbid it: {rule}"))).obstacle(), None, "{rule}");
    }
    assert_eq!(
        compiled(&schema("alphabet f:2, a:0 forbid it: /f/f")).image().form(),
        Form::Deterministic
    );
}

#[test]
fn long_paths_and_long_lists_are_cheap() {
    let budget = Budget::DEFAULT.divided_by(100);
    let steps: String = (0..40).map(|it| format!("/e{it}")).collect();
    let handlers: Vec<String> = (0..40).map(|it| format!("@on{it}")).collect();
    let mut rules = Rules::default();
    rules.forbid(&format!("/{steps}")).forbid(&format!("//*[{}]", handlers.join(" or ")));
    assert_verdict(&rules.to_schema(budget).unwrap(), "<e0 on='1'><e1 ^on39=''/></e0>");
}

#[test]
fn names_are_in_namespaces() {
    let rules = schema(
        "namespace p = 'urn:p'  default namespace = 'urn:d'
         forbid one: //a/p:*   forbid two: //p:b[@p:x or @y or @xml:lang = 'en']",
    );
    assert_verdict(&rules, "<a xmlns:q='urn:p'><q:b x='' xml:lang='de'/></a>");
    assert_verdict(&rules, "<a xmlns='urn:d'><b/>^<c xmlns='urn:p'/></a>");
    assert_verdict(&rules, "<b xmlns='urn:p' ^y=''/>");
}

fn on_top(location: &str, text: &str, rules: &Rules) -> Schema {
    rules.on_top_of(read(location, text).unwrap(), Budget::DEFAULT).unwrap()
}

#[test]
fn on_a_dtd_names_are_as_written_and_defaults_count() {
    let dtd = "<!ELEMENT r (p:a | b)*> <!ELEMENT p:a EMPTY> <!ELEMENT b EMPTY>
               <!ATTLIST r xmlns:p CDATA #IMPLIED> <!ATTLIST b k CDATA 'on'>";
    let both = on_top("r.dtd", dtd, Rules::default().forbid("//p:a").forbid("//b[@k='on']"));
    assert_verdict(&both, "<r><b k='off'/></r>");
    assert_verdict(&both, "<r>^<b/></r>");
    assert_verdict(&both, "<r xmlns:p='urn:p'>^<p:a/></r>");
    assert_verdict(&both, "<r>^<c/></r>");
}

#[test]
fn on_a_dtd_values_are_compared_once_normalised() {
    let dtd = "<!ELEMENT r ANY> <!ATTLIST r k NMTOKENS #IMPLIED>
               <!ELEMENT c EMPTY> <!ATTLIST c k CDATA #IMPLIED>";
    let spaces =
        ["<r k='a b'/>", "<r k=' a  b '/>", "<r><c k='a b'/></r>", "<r><c k=' a  b '/></r>"];
    for (path, expected) in [
        ("//@k = 'a b'", [true, true, true, false]),
        ("//@k != 'a b'", [false, false, false, true]),
        ("//@k = ' a  b '", [false, false, false, true]),
        ("//@k != '?'", [true; 4]),
    ] {
        let forbidden = compiled(&on_top("r.dtd", dtd, Rules::default().forbid(path)));
        assert_eq!(spaces.map(|xml| rejection(&forbidden, xml).is_some()), expected, "{path}");
        let required = compiled(&on_top("r.dtd", dtd, Rules::default().require(path)));
        assert_eq!(spaces.map(|xml| rejection(&required, xml).is_none()), expected, "{path}");
    }
}

#[test]
fn a_name_in_the_wrong_namespace_gets_a_warning() {
    let grammar = "default namespace = 'urn:d' element r { element a { empty }* }";
    let slip = on_top("r.rnc", grammar, Rules::default().forbid("//a"));
    assert_eq!(slip.warnings()[0].message, "the schema has no element `a`, but it has `{urn:d}a`");
    let meant = on_top("r.rnc", grammar, Rules::default().forbid("//a").namespace("", "urn:d"));
    assert!(meant.warnings().is_empty());
    assert_verdict(&meant, "<r xmlns='urn:d'>^<a/></r>");
}

#[test]
fn on_an_automaton_rules_use_its_alphabet() {
    let lists = "Final States l Transitions nil -> l  a -> i  b -> i  cons(i,l) -> l";
    let both = on_top("l.timbuk", lists, Rules::default().require("//b").forbid("/cons/b"));
    let accepts = |term: &str| both.automaton().unwrap().accepts(&term.parse().unwrap());
    assert!(accepts("cons(a,cons(b,nil))"));
    assert!(!accepts("cons(a,nil)") && !accepts("cons(b,nil)") && !accepts("b"));
}
