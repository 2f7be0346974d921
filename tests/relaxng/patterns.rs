//! What each pattern matches.

use treegate::Form;

use crate::compact;

#[test]
fn groups_choices_and_repetitions() {
    compact("element r { element a {empty}?, element b | c {empty}+, element a {empty}* }")
        .accepts(&["<r><b/></r>", "<r><a/><c/><b/><a/><a/></r>"])
        .rejects(&["<r/>", "<r><a/><a/><b/></r>", "<r><b/><a/><c/></r>"]);
}

#[test]
fn an_interleave_shuffles_sequences() {
    compact("element r { (element p {empty}, element q {empty}) & element z {empty} }")
        .accepts(&["<r><p/><z/><q/></r>", "<r><z/><p/><q/></r>", "<r><p/><q/><z/></r>"])
        .rejects(&["<r><q/><z/><p/></r>", "<r><p/><q/></r>", "<r><p/><z/><q/><z/></r>"]);
}

#[test]
fn a_wide_interleave_is_small() {
    let operands: Vec<_> = (0..60).map(|n| format!("element e{n} {{text}}?")).collect();
    let gate = compact(&format!("element r {{ {} }}", operands.join(" & ")));
    let backwards: String = (0..60).rev().map(|n| format!("<e{n}/>")).collect();
    gate.accepts(&["<r/>", &format!("<r>{backwards}</r>")])
        .rejects(&[&format!("<r>{backwards}<e41/></r>")]);
    assert_eq!(gate.0.image().form(), Form::Deterministic);
    assert!(gate.0.into_bytes().len() < 4096);
}

#[test]
fn masks_go_on_past_one_word() {
    let operand = |n| {
        let (pair, rival) = (
            format!("attribute a{n} {{text}}, attribute b{n} {{text}}"),
            format!("attribute c{n} {{text}}"),
        );
        let sequence = format!(
            "element p{n} {{empty}}, element q{n} {{empty}}+, element r{n} {{empty}}?, element s{n} {{empty}}"
        );
        format!("(({pair}, {sequence}) | {rival})?")
    };
    let operands: Vec<_> = (0..30).map(operand).collect();
    let gate = compact(&format!("element r {{ {} }}", operands.join(" & ")));
    for (n, m) in (0..29).zip(1..) {
        let both = format!("a{n}='' b{m}='' a{m}='' b{n}=''");
        gate.accepts(&[
            &format!("<r {both}><p{m}/><p{n}/><q{n}/><q{m}/><r{m}/><q{n}/><s{n}/><s{m}/></r>"),
            &format!("<r c{n}='' c{m}=''/>"),
        ])
        .rejects(&[
            &format!("<r {both}><p{m}/><p{n}/><q{n}/><s{n}/></r>"),
            &format!("<r a{n}=''><p{n}/><q{n}/><s{n}/></r>"),
            &format!("<r c{n}='' b{n}=''/>"),
            &format!("<r c{n}=''><p{n}/><q{n}/><s{n}/></r>"),
        ]);
    }
}

#[test]
fn an_attribute_or_an_element() {
    compact("element r { attribute n {text} | element n {text} }")
        .accepts(&["<r n='1'/>", "<r><n>1</n></r>"])
        .rejects(&["<r/>", "<r n='1'><n>1</n></r>"]);
}

#[test]
fn an_attribute_value_settles_a_choice() {
    compact("element r { (attribute t {'n'}, xsd:int) | (attribute t {'e'}, element e {empty}) }")
        .accepts(&["<r t='n'>1</r>", "<r t='e'><e/></r>"])
        .rejects(&["<r t='e'>1</r>", "<r t='n'><e/></r>"]);
}

#[test]
fn a_later_child_settles_a_choice() {
    compact(
        "element r { (element a {'1'}, element b {empty}) | (element a {'2'}, element c {empty}) }",
    )
    .accepts(&["<r><a>1</a><b/></r>", "<r><a>2</a><c/></r>"])
    .rejects(&["<r><a>1</a><c/></r>", "<r><a>2</a><b/></r>"]);
}

#[test]
fn an_attribute_that_picks_the_content_is_deterministic() {
    let gate = compact(
        "element r { ( element d { attribute n {text}?, attribute k {'a'}, element x {empty} }
                     | element d { attribute n {text}?, attribute k {'b'|'c'}, attribute m {text}?, element x {text} }
                     | element d { attribute k {'e'}, attribute m {text} } )* }",
    );
    assert_eq!((gate.0.image().form(), gate.0.obstacle()), (Form::Deterministic, None));
    gate.accepts(&["<r><d n='' k='a'><x/></d><d m='' k=' c'><x>1</x></d><d m='' k='e'/></r>"])
        .rejects(&[
            "<r><d k='a'><x>1</x></d></r>",
            "<r><d m='' k='a'><x/></d></r>",
            "<r><d k='e'/></r>",
        ]);
    let overlapping = compact(
        "element d { (attribute k {'a'}, element x {empty}) | (attribute k {string ' a'}, element y {empty}) }",
    );
    assert_eq!(overlapping.0.image().form(), Form::StateSets);
    overlapping.accepts(&["<d k=' a'><x/></d>", "<d k=' a'><y/></d>"]);
}

#[test]
fn determinism_is_found_or_its_obstacle_named() {
    let factored =
        compact("start = element r { (a, a) | (a, element b {empty}) }  a = element a {empty}");
    assert_eq!((factored.0.image().form(), factored.0.obstacle()), (Form::Deterministic, None));
    let ambiguous = compact(
        "start = element r { (one, element b {empty}) | (two, element c {empty}) }
         one = element a { element x {empty} }
         two = element a { element y {empty} }",
    );
    let obstacle = ambiguous.0.obstacle().unwrap();
    assert!(
        obstacle.contains("`one` (s.rnc:2)") && obstacle.contains("`two` (s.rnc:3)"),
        "{obstacle}"
    );
}

#[test]
fn an_optional_value_is_deterministic() {
    let gate = compact("element r { attribute a {text}? & ('x' | 'y')? }");
    gate.accepts(&["<r a=''> </r>", "<r>y</r>"]).rejects(&["<r>z</r>"]);
    assert_eq!(gate.0.image().form(), Form::Deterministic);
}

#[test]
fn wildcards_have_exceptions() {
    compact("namespace p = 'u'  element r { element * - ((p:* - p:in) | out) {empty}* }")
        .accepts(&["<r><x/><in xmlns='u'/><out xmlns='v'/></r>"])
        .rejects(&["<r><out/></r>", "<r><x xmlns='u'/></r>"]);
    compact("namespace p = 'u'  element r { attribute p:* - p:no {'1'}+ }")
        .accepts(&["<r xmlns:p='u' p:a='1' p:b='1'/>"])
        .rejects(&["<r xmlns:p='u'/>", "<r xmlns:p='u' p:no='1'/>", "<r xmlns:p='u' p:a='2'/>"]);
}

#[test]
fn white_space_matches_weakly() {
    compact("element r {empty}").accepts(&["<r> \n</r>", "<r><![CDATA[ ]]>&#32;</r>"]);
    compact("element r { attribute a {empty} }").accepts(&["<r a=' '/>"]).rejects(&["<r a='x'/>"]);
    compact("element r { string '' }").accepts(&["<r/>"]).rejects(&["<r> </r>"]);
    compact("element r { string ' ' }").accepts(&["<r> </r>"]).rejects(&["<r/>"]);
    compact("element r { xsd:int? }")
        .accepts(&["<r> </r>", "<r>1<!---->2</r>"])
        .rejects(&["<r>x</r>"]);
}

#[test]
fn text_stands_where_it_is_written() {
    compact("element r { text, element a {empty} }")
        .accepts(&["<r>x<a/> </r>", "<r><a/></r>"])
        .rejects(&["<r><a/>x</r>"]);
    compact("element r { mixed { element a {empty} } }")
        .accepts(&["<r>x<a/>y</r>"])
        .rejects(&["<r>x</r>"]);
}

#[test]
fn values_compare_by_their_type() {
    compact("element r { 'a b' | string ' c' | xsd:decimal '1.0' }")
        .accepts(&["<r> a \n b </r>", "<r> c</r>", "<r>+01</r>"])
        .rejects(&["<r>ab</r>", "<r>c</r>", "<r>1.1</r>"]);
    compact(
        "namespace p = 'u'  default namespace = 'd'  element r { xsd:QName 'p:a' | xsd:QName 'b' }",
    )
    .accepts(&["<r xmlns='d' xmlns:q='u'>q:a</r>", "<r xmlns='d'>b</r>"])
    .rejects(&["<r xmlns='d' xmlns:p='v'>p:a</r>", "<d:r xmlns:d='d'>b</d:r>"]);
}

#[test]
fn every_parameter_holds() {
    compact("element r { xsd:string { pattern = 'a.*' maxLength = '3' pattern = '.*z' } }")
        .accepts(&["<r>abz</r>"])
        .rejects(&["<r>ab</r>", "<r>bz</r>", "<r>abcz</r>"]);
}

#[test]
fn data_has_exceptions() {
    compact("element r { xsd:int - ((xsd:int { minInclusive = '5' } - '7') | '1') }")
        .accepts(&["<r>4</r>", "<r>7</r>", "<r>01</r>"])
        .rejects(&["<r>5</r>", "<r>1</r>", "<r>x</r>"]);
}

#[test]
fn a_list_is_a_pattern_over_tokens() {
    compact("element r { list { (xsd:int, ('cm' | 'in'))+, 'end'? } }")
        .accepts(&["<r> 1 cm\n2 in </r>", "<r>1 in end</r>"])
        .rejects(&["<r/>", "<r>1</r>", "<r>1cm</r>", "<r>1 cm end end</r>"]);
}

#[test]
fn a_grammar_may_admit_nothing() {
    compact("start = notAllowed").rejects(&["<r/>"]);
    compact("start = element r { attribute a {notAllowed} }").rejects(&["<r/>", "<r a=''/>"]);
}
