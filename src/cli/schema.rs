//! `schema`.

use anyhow::Result;

use super::options::Overlay;
use super::print;
use crate::graphql::{self, sdl};
use crate::policy::analysis::{Persona, usable_fields};

#[derive(clap::Args)]
pub struct Schema {
    /// Only what this role could ever use. Staff are platform_admin and platform_owner
    #[arg(long, value_parser = Persona::parse)]
    role: Option<Persona>,
    /// As an Apollo Federation 2 subgraph
    #[arg(long)]
    federation: bool,
    #[command(flatten)]
    overlay: Overlay,
}

impl Schema {
    pub fn run(self) -> Result<()> {
        let (policy, schema) = (self.overlay.load()?, graphql::schema(self.federation));
        let Some(role) = self.role else { return print(sdl::print(schema)) };
        let shape = schema.shape();
        let usable = usable_fields(role, &policy, &shape);
        print(sdl::print_only(schema, &|field| usable.contains(field)))
    }
}
