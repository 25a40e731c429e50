use super::{check_error, check_message, check_same};
use crate::parser::decode;

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "# Bézout\nvariables x\nequation 2\u{A0}×\u{A0}x² – 1\n";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for saved in
        [text.to_owned(), text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("{text}\u{1A}")]
    {
        let marked = format!("\u{FEFF}{saved}");
        let mut files = vec![encoding_rs::WINDOWS_1252.encode(&saved).0.into_owned()];
        for text in [&saved, &marked] {
            files.extend([
                text.clone().into_bytes(),
                utf16(text, u16::to_le_bytes),
                utf16(text, u16::to_be_bytes),
            ]);
        }
        for bytes in files {
            assert_eq!(decode(&bytes).unwrap(), text, "{bytes:?}");
        }
    }
}

#[test]
fn a_comment_in_another_code_page_is_harmless() {
    let bytes = encoding_rs::GBK.encode("variables x # 路径跟踪\nequation x - 1").0;
    check_same(&decode(&bytes).unwrap(), "variables x equation x - 1");
}

#[test]
fn what_is_not_plain_text_is_named() {
    check_message(decode(b"\x1f\x8b\x08"), &["gzip"]);
    check_error("\u{1B}[32mvariables x", &["colour codes"]);
    check_message(decode(b"{\\rtf1"), &["rich text"]);
    check_message(decode(b"\xff\xfe\0\0x\0\0\0"), &["UTF-32"]);
    check_message(decode(b"variables x\nequation x\0"), &["line 2", "zero byte"]);
    check_message(decode(b"x\xc2\xb2\ny\xb2"), &["line 2", "not valid UTF-8"]);
    check_message(decode(b"\xff\xfex\0y"), &["not valid UTF-16LE"]);
}

#[test]
fn pasted_signs_are_read_in_every_format() {
    let pasted = "−2·x¹² × (x – 1e−3)³ − xˆ2\u{2009}+\u{A0}x⁻¹ ÷ 4 ⋅ 3\u{200B}";
    let plain = "variables x equation -2*x^12 * (x - 1e-3)^3 - x^2 + x^-1 / 4 * 3";
    check_same(&format!("\u{FEFF}variables\u{A0}x # note\requation {pasted}"), plain);
    check_same(&format!("\u{FEFF}\u{A0}1\u{A0}1\r\n{pasted};"), plain);
    check_same(&format!("\u{FEFF}variable_group\u{A0}x; % é\rfunction f; f = {pasted};"), plain);
}

#[test]
fn ambiguous_signs_are_named() {
    for (pasted, cause) in [
        ("x ± 1", "two signs"),
        ("x²^3", "ambiguous"),
        ("2½ * x", "1/2"),
        ("xⁿ", "superscripts"),
        ("x — 1", "U+2014"),
    ] {
        check_error(&format!("variables x equation {pasted}"), &[cause]);
        check_error(&format!("1\n{pasted};"), &[cause]);
    }
}
