//! One actor's scene, played on a server for each world while the model keeps up with them.

use chrono::{SecondsFormat, Utc};
use futures_util::future::join_all;
use serde_json::{Value, json};
use uuid::Uuid;

use super::cast::{BACKSTAGE, backstage, props, stagehand};
use super::mask::Mask;
use super::script::{Cue, Wish};
use super::stage::{Heard, Stage};
use crate::properties::case::Case;
use crate::properties::generate::{Query, Workload};
use crate::properties::model::{Effect, News, Sight, Write, news};
use crate::properties::tally::ran;
use crate::properties::world::{Actor, World, items};

/// How many draws for one cue are tried out on the model's worlds, which is slow.
const TRIALS: usize = 10;

pub struct Scene<'a> {
    pub case: &'a Case,
    pub actor: Actor,
    /// As the servers hold them now.
    pub worlds: Vec<World>,
    pub subscriptions: Vec<Query>,
    pub mask: Mask,
    /// Where arguments come from: no row whose id only a server knows, and nothing backstage.
    targets: Vec<World>,
    /// The project that some subscriptions are limited to.
    watched: Value,
    stages: Vec<Stage>,
}

/// A mutation, and what the model expects of it in each world.
pub struct Move {
    pub sender: Actor,
    pub write: Write,
    pub outcomes: Vec<Result<Effect, &'static str>>,
    /// None where it is refused.
    pub worlds: Vec<Option<World>>,
}

/// A move that was made, and for each world what came of it.
pub struct Step {
    pub sender: Actor,
    pub write: Write,
    pub query: Query,
    pub outcomes: Vec<Result<Effect, &'static str>>,
    pub answers: Vec<Value>,
    /// For each subscription. Empty after a refusal, whose events would show in the next step.
    pub events: Vec<Vec<(News, Heard)>>,
}

impl<'a> Scene<'a> {
    pub async fn open(case: &'a Case, actor: Actor, mut targets: Vec<World>) -> Self {
        for prop in props(case, &actor, &targets[0]) {
            targets.iter_mut().for_each(|world| world.add(prop.clone()));
        }
        let mut worlds = targets.clone();
        for row in backstage() {
            worlds.iter_mut().for_each(|world| world.add(row.clone()));
        }
        let stages = join_all(worlds.iter().map(|world| Stage::open(case, world, &actor))).await;
        let projects = worlds[0].having("project", "companyId", &actor.company_id);
        let watched = case.random.pick(projects)["id"].clone();
        let subscriptions = case.workload(&actor, &[&targets[0]], &[]).subscriptions(&watched);
        Self {
            case,
            actor,
            mask: Mask::new(&worlds),
            worlds,
            subscriptions,
            targets,
            watched,
            stages,
        }
    }

    pub fn sight<'w>(&'w self, world: &'w World, actor: &Actor) -> Sight<'w> {
        Sight::new(world, &self.case.overlay, actor)
    }

    fn generate<T>(&self, make: impl FnOnce(Workload) -> T) -> T {
        make(self.case.workload(&self.actor, &Vec::from_iter(&self.targets), &[]))
    }

    /// Queries for all that the model keeps up with, which is not the activity log.
    pub fn sweep(&self) -> Vec<Query> {
        let mut queries = self.generate(|workload| workload.queries(0));
        queries.retain(|query| query.selected[0].name != "activity");
        queries
    }

    pub async fn ask(&self, sender: &Actor, query: &Query) -> Vec<Value> {
        let responses = join_all(self.stages.iter().map(|stage| stage.send(sender, query))).await;
        let report = || self.case.report_query(sender, query);
        responses.iter().map(|it| self.mask.over(&ran(it, report))).collect()
    }

    /// Makes a move that `suits` the property, if there is one.
    pub async fn play(
        &mut self,
        cue: &Cue<'_>,
        suits: impl Fn(&Self, &Move) -> bool,
    ) -> Option<Step> {
        let Move { sender, write, outcomes, worlds } = self.choose(cue, suits)?;
        let in_full = cue.wish == Wish::Allowed && self.case.random.percent(70);
        let query =
            self.generate(|it| it.operation("Mutation", cue.mutation, &write.arguments, in_full));
        let listens = self.sight(&self.worlds[0], &self.actor).has_company();
        for stage in &mut self.stages {
            if listens {
                stage.listen(&self.subscriptions).await;
            }
            stage.prepare_for(&write.name, self.case, &self.actor.user_id).await;
        }
        let answers = self.ask(&sender, &query).await;
        let mut events = Vec::new();
        // A server that refuses against the model sends no events to wait for.
        let is_refused =
            |(outcome, answer): (&Result<_, _>, _)| outcome.is_ok() && refusal(answer).is_some();
        if outcomes.iter().any(Result::is_ok) && !outcomes.iter().zip(&answers).any(is_refused) {
            let signs_out = outcomes[0].as_ref().is_ok_and(|it| it.signs_out == self.actor.user_id);
            for (index, world) in worlds.into_iter().enumerate() {
                let world = world.unwrap_or_else(|| self.worlds[index].clone());
                events.push(self.move_on(index, world, listens, signs_out).await);
            }
        }
        Some(Step { sender, write, query, outcomes, answers, events })
    }

    async fn move_on(
        &mut self,
        index: usize,
        mut world: World,
        listens: bool,
        signs_out: bool,
    ) -> Vec<(News, Heard)> {
        let listener = if signs_out { &Actor::ANONYMOUS } else { &self.actor };
        let (before, after) =
            (self.sight(&self.worlds[index], &self.actor), self.sight(&world, listener));
        let subscriptions = self.subscriptions.iter().filter(|_| listens);
        let expected =
            Vec::from_iter(subscriptions.map(|it| news(&it.selected[0], &before, &after)));
        let stage = &mut self.stages[index];
        let heard = stage.hear(&expected).await;
        if signs_out {
            stage.sign_in_again(&world, &self.actor).await;
        }
        world.edit("company", &json!(BACKSTAGE))["status"] =
            json!(stage.bell_status.to_lowercase());
        self.worlds[index] = world;
        expected.into_iter().zip(heard).collect()
    }

    /// The first draw that turns out as the cue wishes, or else any that is harmless.
    fn choose(&self, cue: &Cue, suits: impl Fn(&Self, &Move) -> bool) -> Option<Move> {
        let is_wished = |draw: &Move| match cue.wish {
            Wish::Whatever => true,
            wish => draw.outcomes.iter().any(Result::is_ok) != (wish == Wish::Refused),
        };
        let wished = (0..cue.draws).map(|_| self.draw(cue)).filter(is_wished);
        let any = std::iter::repeat_with(|| self.draw(cue));
        wished.take(TRIALS).chain(any.take(1)).find_map(|mut draw| {
            let outcomes = draw.outcomes.iter().zip(&self.worlds);
            draw.worlds = (outcomes
                .map(|(outcome, world)| Some(outcome.as_ref().ok()?.applied_to(world))))
            .collect();
            let footing = |world| self.sight(world, &self.actor).footing();
            let is_exit =
                draw.worlds[0].as_ref().is_some_and(|it| footing(it) != footing(&self.worlds[0]));
            (is_exit == (cue.wish == Wish::Exit) && suits(self, &draw)).then_some(draw)
        })
    }

    fn draw(&self, cue: &Cue) -> Move {
        let sender = match cue.by_stagehand {
            true => stagehand(&self.actor.company_id),
            false if self.case.random.percent(10) => Actor::ANONYMOUS,
            false => self.actor.clone(),
        };
        let write = Write {
            name: cue.mutation.name.clone(),
            arguments: self.generate(|it| it.mutation_arguments(cue.mutation, &self.watched)),
            // Of the server's kind, so that they sort alike.
            new_ids: [(); 2].map(|()| Uuid::now_v7().to_string()),
            now: Utc::now().to_rfc3339_opts(SecondsFormat::Micros, true),
        };
        let outcomes = self.worlds.iter().map(|world| write.attempt(&self.sight(world, &sender)));
        Move { outcomes: outcomes.collect(), sender, write, worlds: Vec::new() }
    }

    /// What a failure prints.
    pub fn report(&self, step: &Step, subscription: Option<&Query>) -> String {
        let heard_by = subscription.map(|it| self.case.report_query(&self.actor, it));
        self.case.report_query(&step.sender, &step.query) + &heard_by.unwrap_or_default()
    }
}

/// The error of a mutation's own field.
pub fn refusal(answer: &Value) -> Option<&Value> {
    items(&answer["errors"]).iter().find(|error| items(&error["path"]).len() == 1)
}
