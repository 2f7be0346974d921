//! The constraints on facets.

use super::*;

#[test]
fn faulty_restrictions_are_refused_with_the_reason() {
    for (recipe, reason) in [
        ("string / maxInclusive=a", "does not apply to string"),
        ("boolean / enumeration=true", "does not apply to boolean"),
        ("float / totalDigits=1", "does not apply to float"),
        ("int / or token / length=1", "does not apply to a union"),
        ("NMTOKENS / list", "must be atomic"),
        ("NMTOKENS / minLength=0", "does not restrict"),
        ("string / length=1;length=1", "given twice"),
        ("string / length=-1", "outside the range"),
        ("string / length=2;minLength=1", "can't be given together"),
        ("string / maxLength=1 / length=2", "is above `maxLength` 1"),
        ("string / length=2 / length=1", "does not restrict"),
        ("string / maxLength!=5 / maxLength=4", "is fixed"),
        ("token / whiteSpace=replace", "keeps more"),
        ("int / fractionDigits=1", "does not restrict"),
        ("decimal / totalDigits=1;fractionDigits=2", "is above `totalDigits`"),
        ("byte / maxInclusive=128", "outside the range"),
        ("int / minInclusive=1;minExclusive=0", "can't be given together"),
        ("int / minInclusive=1;maxExclusive=1", "is not below"),
        ("int / maxExclusive=5 / maxInclusive=5", "is not within"),
        ("positiveInteger / maxExclusive=1", "is not within"),
        ("int / maxInclusive=5 / enumeration=6", "`6` is above the maximum 5"),
        ("int / default x", "not a valid int"),
    ] {
        let error = define(&mut Datatypes::default(), recipe).unwrap_err();
        assert!(error.message.contains(reason) && !error.is_limit(), "{recipe}: {error:?}");
    }
}

#[test]
fn borderline_restrictions_are_allowed() {
    for recipe in [
        "int / maxExclusive=5 / maxExclusive=5",
        "decimal / maxInclusive!=5 / maxInclusive=5.0",
        "string / minLength=1 / length=2;minLength=1",
        "string / maxLength=99999999999999999999999",
        "duration / minInclusive=P30D;maxInclusive=P1M",
    ] {
        define(&mut Datatypes::default(), recipe).unwrap();
    }
}

#[test]
fn an_error_names_its_facet() {
    let error =
        define(&mut Datatypes::default(), "string / pattern=a;length=1;pattern=(").unwrap_err();
    assert_eq!(error.facet, Some(2));
}

#[test]
fn equal_definitions_have_equal_ids() {
    let mut pool = Datatypes::default();
    let mut id = |recipe| define(&mut pool, recipe).unwrap();
    assert_eq!(id("token / minLength=1 / maxLength=2"), id("token / maxLength=2;minLength=1"));
    assert_eq!(id("NMTOKEN / list / minLength=1"), Builtin::Nmtokens.id());
}

#[test]
fn nesting_is_bounded() {
    let mut pool = Datatypes::default();
    let doubled = (0..100).try_fold(Builtin::Int.id(), |id, _| pool.except(id, id));
    assert!(doubled.unwrap_err().is_limit());
}

#[test]
fn facets_and_built_in_types_have_the_devices_numbers() {
    for (number, builtin) in Builtin::ALL.into_iter().enumerate() {
        assert_eq!(builtin as usize, number);
        assert!(builtin.is_dtd() || format!("{builtin:?}").eq_ignore_ascii_case(builtin.name()));
    }
    for name in
        ["length", "fractionDigits", "minInclusive", "maxExclusive", "pattern", "enumeration"]
    {
        let rule =
            crate::value::section::Rule::from_number(FacetKind::from_name(name).unwrap() as u8);
        assert!(format!("{rule:?}").eq_ignore_ascii_case(name));
    }
}

#[test]
fn a_tolerated_facet_never_widens_a_type() {
    for (base, written, valid, invalid) in [
        ("string", "maxLength=2;maxLength=3", "ab", "abc"),
        ("string", "minLength=1;minLength=2", "ab", "a"),
        ("int", "minInclusive=5;minInclusive=3", "5", "4"),
        ("int", "maxExclusive=5;maxExclusive=3", "2", "3"),
        ("string / length=2", "maxLength=3", "ab", "abc"),
        ("int", "fractionDigits=2", "1", "1.5"),
        ("token", "whiteSpace=preserve;length=1", " a ", "ab"),
        ("NMTOKENS", "minLength=0", "a", ""),
    ] {
        let mut pool = Datatypes::default();
        let base = define(&mut pool, base).unwrap();
        let (id, faults) = pool.restrict_leniently(base, &facets(written)).expect(written);
        let checker = Checker::new(&pool, id);
        assert!(
            faults.len() == 1 && checker.accepts(valid) && !checker.accepts(invalid),
            "{written}"
        );
    }
}
