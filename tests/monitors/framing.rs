//! Each framing, cut anywhere.

use fastrand::Rng;
use treegate::{
    Format::{self, Cbor, Json, Xml},
    Framing::{self, *},
    Image, Sequence, Stop, Validator,
    schema::{NoFiles, Resource, Schema},
};

/// Each message's verdict: `ok`, or how and where it failed, with `!` if that ends the stream.
fn verdicts(
    image: Image,
    (format, framing): (Format, Framing),
    stream: &[u8],
    size: usize,
) -> String {
    let mut memory = vec![0; 2048];
    let mut validator = Validator::new(image, format, &mut memory).unwrap();
    let (mut sequence, mut words) = (Sequence::new(format, framing).unwrap(), Vec::new());
    let mut chunks = stream.chunks(size).peekable();
    while !sequence.is_lost() {
        let verdict = match chunks.peek_mut() {
            Some(chunk) => sequence.feed(&mut validator, chunk),
            None => sequence.finish(&mut validator),
        };
        let Some(verdict) = verdict else {
            let Some(_) = chunks.next() else { break };
            continue;
        };
        words.push(
            verdict.map_or_else(|stop| failure(stop, &sequence, &validator), |()| "ok".into()),
        );
    }
    words.join(" ")
}

fn failure(stop: Stop, sequence: &Sequence, validator: &Validator) -> String {
    let kind = if stop == Stop::Malformed { "malformed" } else { "invalid" };
    let at = sequence.report(validator).unwrap().position();
    let end = if sequence.is_lost() { "!" } else { "" };
    format!("{}:{kind}@{},{}:{}{end}", sequence.count(), at.offset, at.line, at.column)
}

/// The image in which a message is a number or a list of them, or an `a` that may hold others.
fn image_for(format: Format) -> Vec<u8> {
    let file = match format {
        Xml => Resource::new(
            "a.rnc",
            "start = a\na = element * - b { attribute * { text }*, mixed { a* } }",
        ),
        _ => Resource::new("a.cddl", "a = uint / [* uint]"),
    };
    let schema = Schema::read(&file, &mut NoFiles, &Default::default()).unwrap();
    treegate::compile(&schema, &Default::default()).unwrap().into_bytes()
}

#[track_caller]
fn check(format: Format, framing: Framing, cases: &[(&[u8], &str)]) {
    let bytes = image_for(format);
    for &(stream, expected) in cases {
        for size in 1..=stream.len().max(1) {
            let found = verdicts(Image::open(&bytes).unwrap(), (format, framing), stream, size);
            assert_eq!(found, expected, "{} in chunks of {size}", stream.escape_ascii());
        }
    }
}

#[test]
fn lines() {
    check(
        Json,
        Lines,
        &[
            (b"", ""),
            (b"\xEF\xBB\xBF1\r\n\n  [2]\n3", "ok ok ok"),
            (
                b"1\n  [null, 1]\n[1\n2 3\n4",
                "ok 2:invalid@5,2:4 3:malformed@16,3:3 4:malformed@19,4:3 ok",
            ),
            (b"1\n\xEF\xBB\xBF2", "ok 2:malformed@2,2:1"),
            (b"\xEF\xBB1", "1:malformed@2,1:1!"),
        ],
    );
}

#[test]
fn records() {
    for framing in [Records, Detect] {
        check(
            Json,
            framing,
            &[
                (b"\x1E1\n\x1E\x1E[\n2\n]\n\x1E[]", "ok ok ok"),
                (
                    b"\x1E12\x1E[1\n\x1E3 \x1E4",
                    "1:malformed@3,1:4 2:malformed@7,2:1 ok 4:malformed@12,2:6",
                ),
                (b"\x1E1\n2\n3\x1E[null,\n1\x1E4\n", "ok 2:malformed@3,2:1 3:invalid@8,3:4 ok"),
            ],
        );
    }
}

#[test]
fn concatenated_items() {
    check(
        Json,
        Concatenated,
        &[(b"1 2[\n3][]4", "ok ok ok ok ok"), (b"[]\n[,] 1", "ok 2:malformed@4,2:2!")],
    );
    check(
        Cbor,
        Concatenated,
        &[
            (b"\x0A\x82\x01\x02\x9F\xFF", "ok ok ok"),
            (b"\x01\x81\x20\x01", "ok 2:invalid@2,0:0!"),
            (b"\x01\x82\x01", "ok 2:malformed@3,0:0!"),
        ],
    );
}

#[test]
fn concatenated_documents() {
    for framing in [Concatenated, Detect] {
        check(
            Xml,
            framing,
            &[
                (b"<a x='/>'><!-- </a> --><![CDATA[</a>]]]><?p </a>??></a ><a/>", "ok ok"),
                (b"<a/><!-- --> <?xml version='1.0'?>\n<a/>\n<?p?>", "ok ok"),
                (b"<!DOCTYPE a [<!-- ' --><!ENTITY e '<a>]></a>'>]><a>&e;</a><a/>", "ok ok"),
                (b"<a/>\n<a>\n<b><a/></b></a><a/>", "ok 2:invalid@9,3:1 ok"),
                (b"<a></c><a/>", "1:malformed@3,1:4!"),
                (b"<a/><a>", "ok 2:malformed@7,1:8!"),
            ],
        );
    }
}

#[test]
fn netconf() {
    for framing in [EndOfMessage, Chunked, Detect] {
        check(
            Xml,
            framing,
            &[
                (b"<a/>]]>]]>\n<?xml version='1.0'?><a x=']]>]]]>'>]]</a>]]>]]>\n", "ok ok"),
                (
                    b"<a/>]]>]]><a>]]>]]><b/>]]>]]><a/>]]>]]>",
                    "ok 2:malformed@13,1:14 3:invalid@19,1:20 ok",
                ),
                (b"<a/>]]>]]><a/>]]", "ok 2:malformed@16,1:17!"),
            ],
        );
    }
    for framing in [Chunked, Detect] {
        check(
            Xml,
            framing,
            &[
                (b"<a/>]]>]]>\n#2\n<a\n#2\n/>\n##\n\n#11\n<a>\n##\n</a>\n##\n", "ok ok ok"),
                (b"\n#3\n<a>\n#8\n<b/></a>\n##\n\n#4\n<a/>\n##\n", "1:invalid@11,5:1 ok"),
                (b"\n#04\n<a/>\n##\n", "1:malformed@2,2:2!"),
                (b"\n##\n", "1:malformed@2,2:2!"),
                (b"\n#4294967296\n", "1:malformed@11,2:11!"),
                (b"\n#4\n<a/>\n##\n<a/>]]>]]>", "ok 2:malformed@12,5:1!"),
                (b"\n#4\n<a/>", "1:malformed@8,3:5!"),
                (b"\n#3\n<a x", "1:malformed@7,3:4!"),
                (b"\n#4\n<a =x", "1:malformed@7,3:4 1:malformed@8,3:5!"),
            ],
        );
    }
}

#[test]
fn children() {
    check(
        Xml,
        Children,
        &[
            (b"<?xml version='1.0'?><b xmlns:p='urn:p'> <p:a/><!-- <b/> --><a><a/></a>\n", "ok ok"),
            (b"<b><a/></b> <!-- -->", "ok"),
            (b"<b/>", ""),
            (b"<b><a/>\n<b/><a/>", "ok 2:invalid@8,2:1!"),
            (b"<b><a/>x<a/>", "ok 2:malformed@7,1:8!"),
            (b"<b><a/><a>", "ok 2:malformed@10,1:11!"),
            (b"<b><a></a \">", "1:malformed@10,1:11!"),
            (b"<b><a/></c>", "ok 2:malformed@7,1:8!"),
        ],
    );
}

/// Messages that are put together at random, and damaged now and then, get the verdicts that they
/// get alone, wherever the stream is cut.
#[test]
fn a_message_is_judged_as_it_is_alone() {
    const PARTS: [&str; 9] = [
        "<a/>",
        "<b/>",
        "<a y=\">'\"></a>",
        "<!--<a>-->",
        "<![CDATA[<]]>",
        "<?p >?>",
        "]]",
        "\n",
        "é",
    ];
    let (bytes, random) = (image_for(Xml), &mut Rng::with_seed(1));
    let (image, mut memory) = (Image::open(&bytes).unwrap(), [0; 2048]);
    for _ in 0..100 {
        let content = |random: &mut Rng| [(); 3].map(|()| PARTS[random.usize(..9)]).concat();
        let messages = [(); 4].map(|()| format!("<a>{}</a>", content(random)));
        let alone = messages.each_ref().map(|message| {
            let mut validator = Validator::new(image, Xml, &mut memory).unwrap();
            validator.feed(message.as_bytes()).and_then(|()| validator.finish()).is_ok()
        });
        let chunked =
            messages.iter().map(|it| format!("\n#2\n<a\n#{}\n{}\n##\n", it.len() - 2, &it[2..]));
        for (framing, stream) in [
            (Concatenated, messages.concat()),
            (EndOfMessage, messages.join("]]>]]>") + "]]>]]>"),
            (Chunked, chunked.collect()),
        ] {
            let mut stream = stream.into_bytes();
            let found = verdicts(image, (Xml, framing), &stream, random.usize(1..20));
            assert!(found.split(' ').map(|word| word == "ok").eq(alone), "{found}: {messages:?}");
            let at = random.usize(..stream.len());
            stream[at] = random.choice(*b"<>]#\n'/\0").unwrap();
            let [whole, cut] = [1000, 1].map(|size| verdicts(image, (Xml, framing), &stream, size));
            assert_eq!(whole, cut, "{}", stream.escape_ascii());
        }
    }
}
