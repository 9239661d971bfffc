//! An image file that an admin has given.

use base64::prelude::{BASE64_STANDARD, Engine};

#[derive(Clone, Copy)]
pub struct Limit {
    pub bytes: usize,
    /// What a larger file is told.
    pub refusal: &'static str,
}

#[derive(Clone, Debug)]
pub struct Picture {
    pub content_type: String,
    pub content: Vec<u8>,
}

impl Picture {
    /// Goes by the content, whatever the file is called.
    pub fn read(content: Vec<u8>, limit: Limit) -> Result<Self, &'static str> {
        if content.len() > limit.bytes {
            return Err(limit.refusal);
        }
        let content_type = match content.as_slice() {
            [0x89, b'P', b'N', b'G', ..] => "image/png",
            [0xff, 0xd8, 0xff, ..] => "image/jpeg",
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "image/webp",
            [0, 0, 1, 0, ..] => "image/x-icon",
            other if is_svg(other) => "image/svg+xml",
            _ => return Err("a picture is a PNG, JPEG, WebP or SVG file, or an ICO file"),
        };
        Ok(Self { content_type: content_type.to_owned(), content })
    }

    /// From base64, which may be wrapped or in a data URL.
    pub fn decode(text: &str, limit: Limit) -> Result<Self, &'static str> {
        let encoded = text.split_once(";base64,").map_or(text, |(_, encoded)| encoded);
        let content = BASE64_STANDARD.decode(encoded.split_whitespace().collect::<String>());
        Self::read(content.map_err(|_| "give the file in base64")?, limit)
    }

    pub fn to_data_url(&self) -> String {
        format!("data:{};base64,{}", self.content_type, BASE64_STANDARD.encode(&self.content))
    }

    pub fn version(&self) -> String {
        let digest = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, &self.content);
        hex::encode(digest.as_ref().iter().take(8).copied().collect::<Vec<_>>())
    }
}

fn is_svg(content: &[u8]) -> bool {
    let (text, ..) = encoding_rs::UTF_8.decode(content);
    let text = text.trim_start();
    text.starts_with('<') && text.contains("<svg") && text.contains("http://www.w3.org/2000/svg")
}
