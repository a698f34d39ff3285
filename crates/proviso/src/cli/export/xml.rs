//! A tree of XML elements. Text enters only as values, which are escaped.

use std::fmt::{Display, Write};

#[derive(Clone)]
pub struct Element {
    tag: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    children: Vec<Element>,
}

impl Element {
    pub fn new(tag: &'static str) -> Self {
        Self {
            tag,
            attributes: Vec::new(),
            text: String::new(),
            children: Vec::new(),
        }
    }

    pub fn named(tag: &'static str, name: impl Display) -> Self {
        Self::new(tag).attribute("name", name)
    }

    pub fn attribute(mut self, name: &'static str, value: impl Display) -> Self {
        self.attributes.push((name, value.to_string()));
        self
    }

    pub fn child(self, child: Element) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        self.children.extend(children);
        self
    }

    /// Adds `<tag>value</tag>`.
    pub fn value(self, tag: &'static str, value: impl Display) -> Self {
        self.child(Self {
            text: value.to_string(),
            ..Self::new(tag)
        })
    }

    /// Adds `<tag>1 2 3</tag>`, without the noise of rounding.
    pub fn numbers(self, tag: &'static str, numbers: &[f64]) -> Self {
        let short = |x: &f64| (format!("{x:.8e}").parse().unwrap_or(*x) + 0.0).to_string();
        self.value(tag, numbers.iter().map(short).collect::<Vec<_>>().join(" "))
    }

    pub fn document(&self) -> String {
        let mut text = "<?xml version=\"1.0\"?>\n".to_owned();
        self.write(&mut text, 0);
        text
    }

    fn write(&self, out: &mut String, indent: usize) {
        let tag = self.tag;
        let _ = write!(out, "{:indent$}<{tag}", "");
        for (name, value) in &self.attributes {
            let _ = write!(out, " {name}=\"{}\"", escape(value));
        }
        let _ = write!(out, ">{}", escape(&self.text));
        if !self.children.is_empty() {
            out.push('\n');
            self.children
                .iter()
                .for_each(|child| child.write(out, indent + 2));
            let _ = write!(out, "{:indent$}", "");
        }
        let _ = writeln!(out, "</{tag}>");
    }
}

fn escape(text: &str) -> String {
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    // XML has no way to write most control characters.
    text.replace('"', "&quot;").replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        let element = Element::named("model", "\"><plugin/>")
            .value("note", "a&b\0")
            .numbers("pose", &[0.1 + 0.2, -0.0]);
        let expected = "<?xml version=\"1.0\"?>\n<model name=\"&quot;&gt;&lt;plugin/&gt;\">\n  \
                        <note>a&amp;b </note>\n  <pose>0.3 0</pose>\n</model>\n";
        assert_eq!(element.document(), expected);
    }
}
