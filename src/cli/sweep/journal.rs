//! A sweep's place: its rows so far, in a file beside the saved family. A run that goes on writes them out again,
//! so its output is whole. docs/reference/saved-files.md gives the layout.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use sha2::{Digest, Sha256};

use super::row::Row;
use crate::cli::exit::tell;
use crate::number::Constant;

const MAGIC: &str = "fam sweep ";
const VERSION: u32 = 1;
/// More than any version's first line.
const LONGEST_HEADER: u64 = 256;

#[derive(Default)]
pub(super) struct Journal {
    /// What is left of the rows of an earlier run.
    earlier: Option<BufReader<File>>,
    kept: Option<Kept>,
}

struct Kept {
    path: PathBuf,
    file: BufWriter<File>,
    /// The length of the rows that still hold, while an earlier run's are being read from this same file.
    sound_length: Option<u64>,
}

/// The journal that goes with a saved file.
pub(super) fn path_beside(saved: &Path) -> PathBuf {
    let mut name = saved.as_os_str().to_owned();
    name.push(".sweep");
    name.into()
}

fn digest(text: &str) -> String {
    crate::words::hexadecimal(&Sha256::digest(text)[..16])
}

fn name_of(values: &[Constant]) -> String {
    let text = |value: &Constant| {
        value.as_rational().map_or_else(|| format!("{value},"), |value| format!("{} {},", value.re, value.im))
    };
    digest(&values.iter().map(text).collect::<String>())
}

/// The file after its first line, with that line. `None` if there is no such file, or it is empty.
fn opened(path: &Path) -> Result<Option<(String, BufReader<File>)>> {
    let mut reader = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        file => BufReader::new(file?),
    };
    let mut header = Vec::new();
    (&mut reader).take(LONGEST_HEADER).read_until(b'\n', &mut header)?;
    let header = String::from_utf8_lossy(&header).into_owned();
    match header.strip_prefix(MAGIC).and_then(|rest| rest.split(' ').next()?.parse::<u32>().ok()) {
        _ if header.is_empty() => Ok(None),
        Some(..=VERSION) => Ok(Some((header, reader))),
        Some(version) => {
            bail!("it has format version {version}, and this program reads up to version {VERSION}")
        }
        None => bail!("it is not the place of a sweep"),
    }
}

impl Journal {
    /// `start` and `save` are journals. `setting` tells all that a row depends on, other than its point.
    pub fn open(start: Option<&Path>, save: Option<&Path>, setting: &str) -> Result<Self> {
        let header = format!("{MAGIC}{VERSION} {}\n", digest(setting));
        let read = |path: &Path| opened(path).with_context(|| format!("cannot use {}", path.display()));
        let earlier = start.map(read).transpose()?.flatten().filter(|(other, _)| *other == header);
        let earlier = earlier.map(|(_, reader)| reader);
        let Some(path) = save else { return Ok(Self { earlier, kept: None }) };
        read(path)?;
        let is_shared = earlier.is_some()
            && start.and_then(|start| start.canonicalize().ok()) == path.canonicalize().ok();
        let keep = || -> io::Result<Kept> {
            let mut file = File::options().write(true).create(true).truncate(!is_shared).open(path)?;
            file.write_all(header.as_bytes())?;
            Ok(Kept {
                path: path.into(),
                file: BufWriter::new(file),
                sound_length: is_shared.then_some(header.len() as u64),
            })
        };
        Ok(Self { earlier, kept: Some(keep().with_context(|| format!("cannot write {}", path.display()))?) })
    }

    /// The next row of the earlier run, if it is whole and is for this point. After the first that is not, there are none.
    pub fn recall(&mut self, values: &[Constant]) -> Option<Row> {
        let mut line = String::new();
        let is_whole = self.earlier.as_mut()?.read_line(&mut line).is_ok() && line.ends_with('\n');
        let fields = line
            .trim_end()
            .split_once(' ')
            .and_then(|(checksum, rest)| (checksum == digest(rest)).then(|| rest.split_once(' '))?);
        let row = fields
            .filter(|&(name, _)| is_whole && name == name_of(values))
            .and_then(|(_, row)| serde_json::from_str(row).ok());
        match (&row, &mut self.kept) {
            (None, _) => self.earlier = None,
            (_, Some(Kept { sound_length: Some(length), .. })) => *length += line.len() as u64,
            _ => self.attempt(|kept| kept.file.write_all(line.as_bytes())),
        }
        row
    }

    pub fn add(&mut self, values: &[Constant], row: &Row) {
        self.attempt(|kept| {
            if let Some(length) = kept.sound_length.take() {
                kept.file.get_ref().set_len(length)?;
                kept.file.seek(SeekFrom::Start(length))?;
            }
            let rest = format!("{} {}", name_of(values), serde_json::to_string(row)?);
            writeln!(kept.file, "{} {rest}", digest(&rest))
        });
    }

    pub fn write_to_disk(&mut self) {
        self.attempt(|kept| kept.file.flush().and_then(|()| kept.file.get_ref().sync_data()));
    }

    /// A sweep that has come to its end has no place to keep.
    pub fn remove(mut self) {
        self.attempt(|kept| fs::remove_file(&kept.path));
    }

    /// A failure ends the journal, and the sweep goes on.
    fn attempt(&mut self, write: impl FnOnce(&mut Kept) -> io::Result<()>) {
        if let Some(Err(error)) = self.kept.as_mut().map(write)
            && let Some(Kept { path, .. }) = self.kept.take()
        {
            tell(format_args!(
                "warning: cannot write {}: {error}; the sweep goes on, and its place is not kept",
                path.display()
            ));
        }
    }
}
