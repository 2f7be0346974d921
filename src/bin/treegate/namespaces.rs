//! Namespace names that are nearly right, such as one with `https` for `http`.

/// The namespace of `xml:lang` and `xml:space`.
pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
/// The namespace of `xsi:type` and `xsi:schemaLocation`.
pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
/// The namespace of the built-in types.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema";
/// The namespace of RELAX NG's XML syntax.
pub const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
/// The namespace of `xi:include`.
pub const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";

/// The namespaces that have a meaning of their own to a validator.
const STANDARD: [&str; 4] = [XSI, XSD, "http://www.w3.org/2001/XMLSchema-datatypes", RELAX_NG];

/// The advice for a namespace that is nearly a standard one, or one of `expected`.
pub fn misspelt(found: &str, expected: &[&str]) -> Option<String> {
    let known = || STANDARD.iter().chain(expected);
    if found.is_empty() || known().any(|&name| name == found) {
        return None;
    }
    let essence_found = essence(found);
    let meant = known().find(|name| essence(name) == essence_found)?;
    Some(format!(
        "write the namespace `{found}` as `{meant}`: it is a name, and must match exactly"
    ))
}

/// The advice for the first such namespace that `markup` declares.
pub fn misspelt_in(markup: &str, expected: &[&str]) -> Option<String> {
    declared(markup).find_map(|found| misspelt(found, expected))
}

/// What looks like a namespace that `markup` declares. The markup may be cut anywhere.
pub fn declared(markup: &str) -> impl Iterator<Item = &str> {
    markup.split("xmlns").skip(1).filter_map(|rest| rest.split(['"', '\'']).nth(1))
}

/// What looks like the first namespace that `markup` declares for the prefix of `name`.
pub fn of_name<'m>(name: &str, markup: &'m str) -> Option<&'m str> {
    let prefix = name.split_once(':').map(|(prefix, _)| prefix);
    markup.split("xmlns").skip(1).find_map(|rest| {
        let (declared, value) = rest.split_once('=')?;
        (declared.trim_end().strip_prefix(':') == prefix)
            .then(|| value.split(['"', '\'']).nth(1))?
    })
}

/// What is left of a name without the parts that a browser would forgive, and the years of drafts.
fn essence(name: &str) -> String {
    let name = name.trim().trim_end_matches(['/', '#']).to_lowercase();
    let name = name.trim_start_matches("https://").trim_start_matches("http://");
    let name = name.trim_start_matches("www.");
    name.replace("/1999/xmlschema", "/2001/xmlschema")
        .replace("/2000/10/xmlschema", "/2001/xmlschema")
}
