//! CDR, in which ROS 2 serialises its messages. Every read is `None` past the end.

pub struct Reader<'a> {
    /// What follows the encapsulation header. Alignment counts from its start.
    body: &'a [u8],
    at: usize,
    is_big_endian: bool,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let [0, order @ (0 | 1), _, _, body @ ..] = bytes else {
            return None;
        };
        Some(Self {
            body,
            at: 0,
            is_big_endian: *order == 0,
        })
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        let bytes = self.body.get(self.at..)?.get(..count)?;
        self.at += count;
        Some(bytes)
    }

    /// An aligned primitive, least significant byte first.
    fn primitive<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.at = self.at.next_multiple_of(N);
        let mut bytes: [u8; N] = self.take(N)?.try_into().ok()?;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.primitive().map(u32::from_le_bytes)
    }

    pub fn f32(&mut self) -> Option<f32> {
        self.primitive().map(f32::from_le_bytes)
    }

    pub fn f64s<const N: usize>(&mut self) -> Option<[f64; N]> {
        let mut values = [0.0; N];
        for value in &mut values {
            *value = f64::from_le_bytes(self.primitive()?);
        }
        Some(values)
    }

    pub fn string(&mut self) -> Option<String> {
        let length = self.u32()? as usize;
        let text = String::from_utf8_lossy(self.take(length)?);
        Some(text.trim_end_matches('\0').to_owned())
    }

    /// The length is not trusted: the items must really be there.
    pub fn sequence<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.u32()?).map(|_| item(self)).collect()
    }
}
