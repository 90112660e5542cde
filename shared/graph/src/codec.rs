//! The only module that names bincode, which is unmaintained and may have to be replaced.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).expect("plain data always encodes")
}

/// Decodes all of `bytes`, and refuses to take in more than `LIMIT` bytes of values. Each `String` in `T` must
/// be read through [`text`].
pub fn decode<T: DeserializeOwned, const LIMIT: usize>(bytes: &[u8]) -> Result<T, String> {
    match bincode::serde::decode_from_slice(bytes, bincode::config::standard().with_limit::<LIMIT>()) {
        Ok((value, length)) if length == bytes.len() => Ok(value),
        Ok(_) => Err("bytes follow the end of the data".into()),
        Err(error) => Err(error.to_string()),
    }
}

/// For `#[serde(deserialize_with)]`. bincode allocates the length that a `String` claims before it looks whether so many
/// bytes are there, so a false length would abort the process. A borrowed one is checked first.
pub fn text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    <&str>::deserialize(deserializer).map(str::to_owned)
}

/// For `#[serde(with)]`. It gives the bytes that a `Vec<u8>` has anyway, in one copy and not one by one.
pub mod bytes {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(bytes)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        <&[u8]>::deserialize(deserializer).map(<[u8]>::to_vec)
    }
}
