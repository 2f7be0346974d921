//! Patterns and name classes. Operators have no precedence: to mix them takes parentheses.

use alloc::{boxed::Box, string::String, vec, vec::Vec};

use super::{Parser, Result, Token};
use crate::automata::hedge::QName;
use crate::grammar::Named;
use crate::schema::Diagnostic;
use crate::schema::relaxng::syntax::{
    Data, DatatypeName, Kind, NameClass, NameKind, Operator, Param, Pattern, Value,
};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Result<Pattern> {
        self.annotations()?;
        let (offset, is_bare) = (self.offset(), *self.peek() != Token::Sign("("));
        let mut first = self.primary()?;
        if let Kind::Data(data) = &mut first.kind
            && is_bare
            && self.eat(&Token::Sign("-"))
        {
            self.annotations()?;
            data.except = Some(self.primary()?);
            self.following_annotations()?;
            return self.no_operator().map(|()| first);
        }
        let mut parts = vec![self.repeated(first)?];
        let sign = self.peek();
        let operator = match sign {
            Token::Sign("|") => Operator::Choice,
            Token::Sign("&") => Operator::Interleave,
            _ => Operator::Group,
        };
        while matches!(sign, Token::Sign("|" | "&" | ",")) && self.eat(sign) {
            self.annotations()?;
            let part = self.primary()?;
            parts.push(self.repeated(part)?);
        }
        self.no_operator()?;
        if parts.len() > 1 {
            self.sibling = None;
        }
        Ok(operator.join(parts, offset))
    }

    fn no_operator(&self) -> Result<()> {
        match self.peek() {
            Token::Sign("|" | "&" | "," | "-" | "?" | "*" | "+") => Err(self.needs_parentheses()),
            _ => Ok(()),
        }
    }

    fn needs_parentheses(&self) -> Diagnostic {
        self.source
            .fault(self.offset(), "this operator needs parentheses to say what it applies to")
    }

    /// `body` with any `?`, `*` or `+` that follows it.
    fn repeated(&mut self, body: Pattern) -> Result<Pattern> {
        self.following_annotations()?;
        let offset = body.offset;
        let kind = match self.peek() {
            Token::Sign("?") => Kind::optional(body),
            Token::Sign("*") => Kind::zero_or_more(body, offset),
            Token::Sign("+") => Kind::OneOrMore(body.into()),
            _ => return Ok(body),
        };
        self.advance();
        self.sibling = None;
        self.following_annotations()?;
        Ok(kind.at(offset))
    }

    fn primary(&mut self) -> Result<Pattern> {
        let offset = self.offset();
        let kind = match self.peek() {
            Token::Sign("(") => return self.between("(", ")", Self::pattern),
            Token::Literal(_) => self.value(DatatypeName::built_in("token")),
            Token::Identifier(_) => self.reference().map(Kind::Ref),
            Token::Prefixed(prefix, name) => {
                let library = self.library(prefix, offset)?.into();
                self.advance();
                self.typed(DatatypeName { library, name: name.clone() })
            }
            Token::Keyword(keyword) => self.keyword(keyword),
            _ => Err(self.expected("a pattern")),
        };
        self.sibling = None;
        Ok(kind?.at(offset))
    }

    /// A pattern that begins with `keyword`.
    fn keyword(&mut self, keyword: &str) -> Result<Kind> {
        let (start, offset) = (self.tokens, self.offset());
        self.advance();
        match keyword {
            "element" => self.named(Named::Element),
            "attribute" => self.named(Named::Attribute),
            "list" => self.braced(Self::pattern).map(|body| Kind::List(body.into())),
            "mixed" => self.braced(Self::pattern).map(|body| Kind::mixed(body, offset)),
            "grammar" => self.braced(|parser| parser.components(false)).map(Kind::Grammar),
            "parent" => self.reference().map(Kind::ParentRef),
            "external" => self.link(offset).map(Kind::External),
            "string" | "token" => self.typed(DatatypeName::built_in(keyword)),
            "empty" => Ok(Kind::Empty),
            "text" => Ok(Kind::Text),
            "notAllowed" => Ok(Kind::NotAllowed),
            _ => {
                self.tokens = start;
                Err(self.expected("a pattern"))
            }
        }
    }

    fn named(&mut self, named: Named) -> Result<Kind> {
        let names = self.name_class(named)?.into();
        let content = self.braced(Self::pattern)?.into();
        Ok(match named {
            Named::Element => Kind::Element(names, content),
            Named::Attribute => Kind::Attribute(names, content),
        })
    }

    fn reference(&mut self) -> Result<String> {
        let Token::Identifier(name) = self.peek() else {
            return Err(self.expected("the name of a definition"));
        };
        self.advance();
        Ok(name.clone())
    }

    /// What follows the name of a datatype.
    fn typed(&mut self, datatype: DatatypeName) -> Result<Kind> {
        let params = match self.peek() {
            Token::Literal(_) => return self.value(datatype),
            Token::Sign("{") => self.braced(Self::params)?,
            _ => Vec::new(),
        };
        Ok(Kind::Data(Box::new(Data { datatype, params, except: None })))
    }

    fn params(&mut self) -> Result<Vec<Param>> {
        let mut params = Vec::new();
        while *self.peek() != Token::Sign("}") {
            self.annotations()?;
            let (offset, name) = (self.offset(), self.word("a parameter")?.into());
            self.expect("=")?;
            params.push(Param { offset, name, value: self.literal()? });
        }
        Ok(params)
    }

    fn value(&mut self, datatype: DatatypeName) -> Result<Kind> {
        let text = self.literal()?;
        let namespace = match text.trim_ascii().split_once(':') {
            Some((prefix, _)) => self.prefixes.namespace(prefix),
            None => Some(self.prefixes.default_namespace()),
        };
        let namespace = namespace.map(String::from);
        Ok(Kind::Value(Box::new(Value { datatype, text, namespace })))
    }

    fn name_class(&mut self, named: Named) -> Result<NameClass> {
        self.annotations()?;
        let (offset, is_bare) = (self.offset(), *self.peek() != Token::Sign("("));
        let mut class = self.simple_name_class(named)?;
        if let NameKind::Wildcard { except, .. } = &mut class.kind
            && is_bare
            && self.eat(&Token::Sign("-"))
        {
            *except = Some(self.annotated_name_class(named)?.into());
            return self.no_operator().map(|()| class);
        }
        self.following_annotations()?;
        if *self.peek() == Token::Sign("|") {
            let mut parts = vec![class];
            while self.eat(&Token::Sign("|")) {
                parts.push(self.annotated_name_class(named)?);
            }
            class = NameClass { offset, kind: NameKind::Choice(parts) };
        }
        match self.peek() {
            Token::Sign("-") => Err(self.needs_parentheses()),
            _ => Ok(class),
        }
    }

    fn annotated_name_class(&mut self, named: Named) -> Result<NameClass> {
        self.annotations()?;
        let class = self.simple_name_class(named)?;
        self.following_annotations().map(|()| class)
    }

    fn simple_name_class(&mut self, named: Named) -> Result<NameClass> {
        let offset = self.offset();
        let wildcard = |namespace| NameKind::Wildcard { namespace, except: None };
        let kind = match self.peek() {
            Token::Sign("(") => return self.between("(", ")", |parser| parser.name_class(named)),
            Token::Sign("*") => wildcard(None),
            Token::Wildcard(prefix) => wildcard(Some(self.namespace(prefix, offset)?.into())),
            Token::Prefixed(prefix, local) => {
                NameKind::Name(QName::new(self.namespace(prefix, offset)?, local))
            }
            other => {
                let local = other.word().ok_or_else(|| self.expected("a name"))?;
                NameKind::Name(match named {
                    Named::Element => QName::new(self.prefixes.default_namespace(), local),
                    Named::Attribute => QName::new("", local),
                })
            }
        };
        self.advance();
        Ok(NameClass { offset, kind })
    }
}
