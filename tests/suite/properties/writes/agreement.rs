//! The server and the naive model agree on what a mutation answers, does and tells subscribers.

use super::cast::{cast, stagehand};
use super::coverage::Coverage;
use super::scene::{Scene, Step};
use super::script::script;
use crate::properties::case::cases;
use crate::properties::model::{Answer, Model, known_schema};
use crate::properties::world::Actor;

#[tokio::test]
async fn the_naive_model_agrees_on_every_mutation_and_event() {
    let schema = known_schema();
    let mut coverage = Coverage::default();
    for case in cases(&schema, 2) {
        let (actors, world) = cast(&case);
        for actor in actors {
            let acts = script(&case, &actor, &world);
            let mut scene = Scene::open(&case, actor, vec![world.clone()]).await;
            for cues in acts {
                for cue in &cues {
                    let Some(step) = scene.play(cue, |_, _| true).await else { continue };
                    check_answer(&scene, &step);
                    check_events(&scene, &step);
                    coverage.count(&scene, &step);
                }
                check_what_is_stored(&scene).await;
            }
        }
    }
    coverage.finish("model of writes", &schema);
}

fn model<'a>(scene: &'a Scene, reader: &Actor) -> Model<'a> {
    Model { sight: scene.sight(&scene.worlds[0], reader), schema: &scene.case.schema, cursors: &[] }
}

fn masked(scene: &Scene, answer: Answer) -> Answer {
    Answer { data: scene.mask.over(&answer.data), ..answer }
}

fn check_answer(scene: &Scene, step: &Step) {
    let outcome = &step.outcomes[0];
    let reader = outcome.as_ref().ok().and_then(|it| it.reader.as_ref()).unwrap_or(&step.sender);
    let expected =
        model(scene, reader).answer_mutation(&step.query.selected[0], &step.write, outcome);
    if let Some(mismatch) = masked(scene, expected).mismatch(&step.answers[0]) {
        panic!("model against server: {mismatch}\n{}{}", step.answers[0], scene.report(step, None));
    }
}

fn check_events(scene: &Scene, step: &Step) {
    let model = model(scene, &scene.actor);
    for (query, (news, heard)) in scene.subscriptions.iter().zip(step.events.iter().flatten()) {
        let report = || scene.report(step, Some(query));
        let expected = news.rows.iter().map(|row| model.answer_event(&query.selected[0], row));
        let expected = Vec::from_iter(expected.map(|answer| masked(scene, answer)));
        let events = Vec::from_iter(heard.events.iter().map(|event| scene.mask.over(event)));
        for event in &events {
            let mismatches = Vec::from_iter(expected.iter().map(|answer| answer.mismatch(event)));
            assert!(
                mismatches.contains(&None),
                "the model has no {event}: {mismatches:?}{}",
                report()
            );
        }
        for answer in &expected {
            let was_sent = events.iter().any(|event| answer.mismatch(event).is_none());
            assert!(was_sent, "the server did not send {}{}", answer.data, report());
        }
        let ending = heard.ending.as_ref().and_then(|it| it[0]["extensions"]["code"].as_str());
        assert_eq!(news.ending, ending, "model against server{}", report());
    }
}

/// Shows that each mutation did what the model says, and a refused one nothing.
async fn check_what_is_stored(scene: &Scene<'_>) {
    let reader = stagehand(&scene.actor.company_id);
    for query in &scene.sweep() {
        let expected = masked(scene, model(scene, &reader).answer(&query.selected));
        if let Some(mismatch) = expected.mismatch(&scene.ask(&reader, query).await[0]) {
            panic!("model against server: {mismatch}{}", scene.case.report_query(&reader, query));
        }
    }
}
