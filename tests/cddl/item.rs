//! Data items: read from diagnostic notation, and written as CBOR or JSON.

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Integer(i128),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
    /// A byte string that holds these items.
    Embedded(Vec<Item>),
    Array(Vec<Item>),
    Map(Vec<(Item, Item)>),
    Tag(u64, Box<Item>),
    Simple(u8),
}

impl Item {
    pub const NULL: Self = Self::Simple(22);

    /// Reads diagnostic notation. Its texts have no escapes.
    pub fn parse(mut text: &str) -> Self {
        let item = take(&mut text);
        assert_eq!(text.trim(), "");
        item
    }

    /// Without lengths, a byte string comes in pieces of two bytes.
    pub fn cbor(&self, has_lengths: bool) -> Vec<u8> {
        let each = |items: &[Self]| items.iter().flat_map(|it| it.cbor(has_lengths)).collect();
        let container = |major: u8, len: usize, content: Vec<u8>| match has_lengths {
            true => [head(major, len as u64), content].concat(),
            false => [vec![major << 5 | 31], content, vec![0xFF]].concat(),
        };
        match self {
            &Self::Integer(value @ 0..) => head(0, value as u64),
            &Self::Integer(value) => head(1, !value as u64),
            Self::Float(value) => [&[0xFB][..], &value.to_be_bytes()].concat(),
            Self::Text(text) => [head(3, text.len() as u64), text.clone().into_bytes()].concat(),
            Self::Bytes(bytes) if has_lengths => container(2, bytes.len(), bytes.clone()),
            Self::Bytes(bytes) => {
                let pieces = bytes.chunks(2).flat_map(|it| Self::Bytes(it.into()).cbor(true));
                container(2, 0, pieces.collect())
            }
            Self::Embedded(items) => Self::Bytes(each(items)).cbor(has_lengths),
            Self::Array(items) => container(4, items.len(), each(items)),
            Self::Map(members) => {
                let items: Vec<_> = members.iter().cloned().flat_map(<[_; 2]>::from).collect();
                container(5, members.len(), each(&items))
            }
            Self::Tag(number, content) => [head(6, *number), content.cbor(has_lengths)].concat(),
            &Self::Simple(number) => head(7, number.into()),
        }
    }

    /// None if JSON has no such item.
    pub fn json(&self) -> Option<String> {
        let list = |all: Option<Vec<String>>| Some(all?.join(","));
        Some(match self {
            Self::Integer(value) => value.to_string(),
            Self::Float(value) => value.to_string(),
            Self::Text(text) => format!("{text:?}"),
            Self::Array(items) => format!("[{}]", list(items.iter().map(Self::json).collect())?),
            Self::Map(members) => {
                let member = |(key, value): &(Self, Self)| match key {
                    Self::Text(key) => Some(format!("{key:?}:{}", value.json()?)),
                    _ => None,
                };
                format!("{{{}}}", list(members.iter().map(member).collect())?)
            }
            _ if *self == Self::NULL => "null".into(),
            _ => return None,
        })
    }
}

fn head(major: u8, argument: u64) -> Vec<u8> {
    let (information, width) = match argument {
        ..24 => (argument as u8, 0),
        24..256 => (24, 1),
        _ => (27, 8),
    };
    [&[major << 5 | information][..], &argument.to_be_bytes()[8 - width..]].concat()
}

fn eat(text: &mut &str, sign: &str) -> bool {
    text.trim_start().strip_prefix(sign).map(|rest| *text = rest).is_some()
}

fn until<'t>(text: &mut &'t str, end: char) -> &'t str {
    let (taken, rest) = text.split_once(end).unwrap();
    *text = rest;
    taken
}

fn list(text: &mut &str, close: &str) -> Vec<Item> {
    let mut items = Vec::new();
    while !eat(text, close) {
        items.push(take(text));
        _ = eat(text, ",") || eat(text, ":");
    }
    items
}

fn take(text: &mut &str) -> Item {
    let words = ["false", "true", "null", "undefined"];
    if let Some(index) = words.iter().position(|word| eat(text, word)) {
        Item::Simple(20 + index as u8)
    } else if eat(text, "simple(") {
        Item::Simple(until(text, ')').parse().unwrap())
    } else if eat(text, "\"") {
        Item::Text(until(text, '"').into())
    } else if eat(text, "h'") {
        let hex = until(text, '\'');
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        Item::Bytes((0..hex.len()).step_by(2).map(byte).collect())
    } else if eat(text, "<<") {
        Item::Embedded(list(text, ">>"))
    } else if eat(text, "[") {
        Item::Array(list(text, "]"))
    } else if eat(text, "{") {
        Item::Map(list(text, "}").chunks(2).map(|it| (it[0].clone(), it[1].clone())).collect())
    } else {
        let rest = text.trim_start();
        let number;
        (number, *text) =
            rest.split_at(rest.find(|it| " ,:([]}>)".contains(it)).unwrap_or(rest.len()));
        match number.parse() {
            Ok(tag) if eat(text, "(") => Item::Tag(tag as u64, list(text, ")").remove(0).into()),
            Ok(value) => Item::Integer(value),
            Err(_) => Item::Float(number.parse().unwrap()),
        }
    }
}
