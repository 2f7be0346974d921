//! `unique`, `key` and `keyref`.

use std::collections::BTreeSet;

use fastrand::Rng;
use treegate::{Limit, Stop};

use crate::Gate;

#[test]
fn keys_compare_values_and_see_defaults() {
    Gate::new(
        "<element name='r'>
           <complexType><choice maxOccurs='unbounded'>
             <element name='k'><complexType>
               <attribute name='n' type='xs:int'/><attribute name='v' type='xs:token' default='d'/>
             </complexType></element>
             <element name='to' type='xs:decimal'/>
           </choice></complexType>
           <key name='key'><selector xpath='k'/><field xpath='@n'/></key>
           <unique name='one'><selector xpath='.//k'/><field xpath='attribute::v'/></unique>
           <keyref name='ref' refer='key'><selector xpath='./to | none'/><field xpath='.'/></keyref>
         </element>",
    )
    .accepts(&["<r><to>2.0</to><k n='1'/><k n='2' v='e'/></r>"])
    .rejects(&["<r><k/></r>", "<r><k n='1'/><k n='01' v='e'/></r>", "<r><k n='1'/><to>2</to></r>"])
    .rejects(&["<r><k n='1'/><k n='2' v=' d '/></r>"]);
}

#[test]
fn a_field_needs_a_simple_type() {
    let gate = |field: &str| {
        Gate::new(&format!(
            "<element name='r'>
           <complexType>
             <sequence><element name='e' nillable='true'/></sequence>
             <attribute name='declared'/><anyAttribute processContents='skip'/>
           </complexType>
           <unique name='u'><selector xpath='.'/><field xpath='{field}'/></unique>
         </element>"
        ))
    };
    gate("@*").accepts(&["<r declared=''><e/></r>"]).rejects(&["<r skipped=''><e/></r>"]);
    gate("e")
        .accepts(&["<r><e xsi:nil='1' xsi:type='xs:int'/></r>"])
        .rejects(&["<r><e/></r>", "<r><e xsi:nil='1'/></r>"]);
}

/// Any number of `e`, as `declaration` has it, in an `r` in which `field` is unique among them.
fn unique(declaration: &str, field: &str) -> Gate {
    Gate::new(&format!(
        "<element name='r'>
           <complexType><sequence maxOccurs='unbounded'>{declaration}</sequence></complexType>
           <unique name='u'><selector xpath='e'/><field xpath='{field}'/></unique>
         </element>"
    ))
}

#[test]
fn fixed_mixed_content_is_no_field() {
    unique("<element name='e' fixed='x'/>", ".")
        .accepts(&["<r><e xsi:type='xs:anySimpleType'/></r>", "<r><e xsi:type='xs:token'/></r>"])
        .rejects(&["<r><e/></r>", "<r><e>x</e></r>"]);
    unique("<element name='e' type='xs:anySimpleType' fixed='x'/>", ".").accepts(&["<r><e/></r>"]);
}

#[test]
fn a_default_has_the_namespaces_of_the_schema() {
    let attribute = "<attribute name='q' type='xs:QName' default='p:n' xmlns:p='urn:schema'/>";
    unique(&format!("<element name='e'><complexType>{attribute}</complexType></element>"), "@q")
        .accepts(&["<r xmlns:p='urn:document'><e/><e q='p:n'/></r>", "<r><e/><e q='n'/></r>"])
        .rejects(&["<r xmlns:o='urn:schema'><e/><e q='o:n'/></r>"]);
}

#[test]
fn a_key_that_cannot_be_compared_exactly_gets_no_verdict() {
    // Halfway between the floats 1 and 1 + 2^-23, and then just below that.
    let tie = "1.000000059604644775390625";
    let below = format!("{}4{}", &tie[..tie.len() - 1], "9".repeat(200));
    let gate = unique("<element name='e'/>", ".");
    let with = |of: &str, text: &str| format!("<r><e xsi:type='xs:{of}'>{text}</e></r>");
    gate.accepts(&[&with("float", tie), &with("float", &format!("0.{}", "9".repeat(200)))]);
    for (of, text) in [("gYear", "9999999999"), ("duration", "P9999999999Y"), ("float", &below)] {
        assert_eq!(gate.stop(&with(of, text)).unwrap().0, Stop::Limit(Limit::Value), "{text}");
    }
}

/// An element `p` (plain), `k` (a key's scope) or `f` (a keyref's), which may have the
/// key `v` and the reference `to`.
struct Tree {
    name: char,
    v: Option<u8>,
    to: Option<u8>,
    children: Vec<Tree>,
}

impl Tree {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        let count = if depth == 0 { 0 } else { rng.usize(..=3) };
        Self {
            name: rng.choice(['p', 'p', 'k', 'k', 'k', 'f']).unwrap(),
            v: Some(rng.u8(..4)).filter(|&v| v < 2),
            to: Some(rng.u8(..12)).filter(|&to| to < 2),
            children: (0..count).map(|_| Self::random(rng, depth - 1)).collect(),
        }
    }

    fn write(&self) -> String {
        let [v, to] = [("v", self.v), ("to", self.to)]
            .map(|(name, value)| value.map_or(String::new(), |value| format!(" {name}='{value}'")));
        let children: String = self.children.iter().map(Self::write).collect();
        format!("<{0}{v}{to}>{children}</{0}>", self.name)
    }

    fn select(&self, selector: &str) -> Vec<&Self> {
        let below = |selector| self.children.iter().flat_map(move |child| child.select(selector));
        match selector {
            "." => vec![self],
            "*" => below(".").collect(),
            "*/*" => below("*").collect(),
            ".//*" => below(".").chain(below(".//*")).collect(),
            _ => self.select(".//*").into_iter().filter(|tree| tree.name == 'p').collect(),
        }
    }

    /// The node table as the specification defines it, unless a constraint is broken.
    fn table(&self, keys: &str, references: &str) -> Option<BTreeSet<u8>> {
        let tables = self.children.iter().map(|child| child.table(keys, references));
        let tables = tables.collect::<Option<Vec<_>>>()?;
        let is_sole = |v: &u8| tables.iter().filter(|table| table.contains(v)).count() == 1;
        let mut table: BTreeSet<_> = tables.iter().flatten().copied().filter(is_sole).collect();
        if self.name == 'k' {
            let own: Vec<_> = self.select(keys).iter().filter_map(|tree| tree.v).collect();
            (BTreeSet::from_iter(&own).len() == own.len()).then(|| table.extend(own))?;
        }
        let mut wanted = self.select(references).into_iter().filter_map(|tree| tree.to);
        (self.name != 'f' || wanted.all(|to| table.contains(&to))).then_some(table)
    }
}

#[test]
fn node_tables_are_those_of_the_specification() {
    let mut rng = Rng::with_seed(3);
    let mut counts = [0, 0];
    for (keys, references) in [(".", "."), ("*", "."), (".", "*/*"), (".//p", "*"), ("*/*", ".//*")]
    {
        let gate = Gate::new(&format!(
            "<complexType name='t'>
               <choice minOccurs='0' maxOccurs='unbounded'>
                 <element ref='p'/><element ref='k'/><element ref='f'/>
               </choice>
               <attribute name='v' type='xs:int'/><attribute name='to' type='xs:int'/>
             </complexType>
             <element name='p' type='t'/>
             <element name='k' type='t'>
               <unique name='u'><selector xpath='{keys}'/><field xpath='@v'/></unique>
             </element>
             <element name='f' type='t'>
               <keyref name='r' refer='u'><selector xpath='{references}'/><field xpath='@to'/></keyref>
             </element>"
        ));
        for _ in 0..300 {
            let tree = Tree { name: 'f', to: Some(0), ..Tree::random(&mut rng, 4) };
            let (document, is_valid) = (tree.write(), tree.table(keys, references).is_some());
            assert_eq!(gate.complaint(&document).is_none(), is_valid, "{keys} {document}");
            counts[usize::from(is_valid)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}
