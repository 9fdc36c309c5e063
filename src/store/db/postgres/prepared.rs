//! The statements that a connection has prepared. A name is the digest of text and types, so it
//! means the same in every session that a pooler may hand out.

use std::collections::HashMap;
use std::io;

use bytes::BytesMut;
use postgres_protocol::message::frontend::{self, BindError};
use sha2::{Digest, Sha256};

use super::values;
use crate::auth::token;
use crate::store::db::Sql;

const CAPACITY: usize = 256;
const BINARY: [i16; 1] = [1];

type Key = [u8; 24];

#[derive(Default)]
pub struct Prepared {
    all: HashMap<Key, Statement>,
    uses: u64,
}

struct Statement {
    name: String,
    last_use: u64,
    /// As far as is known here.
    exists: bool,
}

/// What is known of the session that a statement will run in.
#[derive(Clone, Copy, PartialEq)]
pub enum Session {
    Own,
    /// A pooler's. It may lack any statement, and none can be removed from all its sessions.
    Pooled,
    /// A pooler's, where a missing statement would spoil a transaction.
    PooledWithNoWayBack,
}

impl Prepared {
    /// Writes the messages that make `sql` ready to execute.
    pub fn bind(&mut self, sql: &Sql, session: Session, out: &mut BytesMut) -> io::Result<()> {
        let types = || sql.params.iter().map(values::type_of);
        let name = match self.named(sql, session, out)? {
            None => frontend::parse("", &sql.text, types(), out).map(|()| "")?,
            Some(statement) => {
                if !std::mem::replace(&mut statement.exists, true) {
                    frontend::close(b'S', &statement.name, out)?;
                    frontend::parse(&statement.name, &sql.text, types(), out)?;
                }
                &statement.name
            }
        };
        frontend::bind("", name, BINARY, &sql.params, values::write, BINARY, out).map_err(|error| {
            match error {
                BindError::Conversion(cause) => io::Error::other(cause),
                BindError::Serialization(cause) => cause,
            }
        })
    }

    /// After an error the server passes over all that follows, so this may not have been prepared.
    pub fn doubt(&mut self, sql: &Sql) {
        self.all.entry(key(sql)).and_modify(|statement| statement.exists = false);
    }

    fn named(
        &mut self,
        sql: &Sql,
        session: Session,
        out: &mut BytesMut,
    ) -> io::Result<Option<&mut Statement>> {
        let key = key(sql);
        let is_full = self.all.len() >= CAPACITY && !self.all.contains_key(&key);
        if session == Session::PooledWithNoWayBack || (is_full && session == Session::Pooled) {
            return Ok(None);
        }
        if is_full
            && let Some((&oldest, _)) = self.all.iter().min_by_key(|(_, it)| it.last_use)
            && let Some(oldest) = self.all.remove(&oldest)
        {
            frontend::close(b'S', &oldest.name, out)?;
        }
        self.uses += 1;
        let new = || Statement { name: token::to_hex(&key), last_use: 0, exists: false };
        let statement = self.all.entry(key).or_insert_with(new);
        statement.last_use = self.uses;
        Ok(Some(statement))
    }
}

fn key(sql: &Sql) -> Key {
    let mut digest = Sha256::new_with_prefix(sql.params.len().to_be_bytes());
    sql.params.iter().for_each(|param| digest.update(values::type_of(param).to_be_bytes()));
    let digest = digest.chain_update(&sql.text).finalize();
    std::array::from_fn(|index| digest[index])
}
