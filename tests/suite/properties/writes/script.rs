//! Which mutations a scene has, who sends each, and how it is meant to turn out.

use crate::policy::Field;
use crate::properties::case::Case;
use crate::properties::world::{Actor, World};

/// What the stagehand does, so that the actor hears of it or must not.
const EVENTFUL: &str = "createProject updateProject setProjectStatus deleteProject \
    assignProjectMember assignProjectMember unassignProjectMember unassignProjectMember \
    postMessage postMessage postPhoto postVoiceMessage setTranscript setTranscript \
    assignMessageToProject assignMessageToProject createProjectAndAssignMessage \
    deleteMessage deleteMessage inviteMember deleteInvitation setHourlyRate \
    changeMemberRole setMemberToggle deactivateMember removeMember deleteUser";

/// As (mutation, whether the stagehand sends it).
const EXITS: [(&str, bool); 6] = [
    ("deactivateMember", false),
    ("deactivateMember", true),
    ("removeMember", true),
    ("setCompanyStatus", true),
    ("setPlatformRole", true),
    ("deleteUser", true),
];

/// What the arguments are chosen for, as far as the sender can get it.
#[derive(Clone, Copy, PartialEq)]
pub enum Wish {
    Allowed,
    Refused,
    Whatever,
    /// The actor loses their membership or platform role, or the company's status changes. Nothing
    /// else may do that, or most of a scene would be one refusal.
    Exit,
}

pub struct Cue<'a> {
    pub mutation: &'a Field,
    pub by_stagehand: bool,
    pub wish: Wish,
    /// How many sets of arguments are drawn in search of one that turns out so.
    pub draws: usize,
}

/// Two acts: every mutation twice, among the stagehand's; then the actor's exit and what follows.
pub fn script<'a>(case: &'a Case, actor: &Actor, world: &World) -> [Vec<Cue<'a>>; 2] {
    let (random, mutations) = (&case.random, case.schema.fields("Mutation"));
    let is_staff = world.find("user", &actor.user_id).unwrap()["platformRole"].is_string();
    // Most mutations are closed to a member, whatever the arguments, and open to staff.
    let (draws, second_wish) = if is_staff { (100, Wish::Refused) } else { (10, Wish::Whatever) };
    let cue = |name: &str, by_stagehand, wish| Cue {
        mutation: case.schema.field("Mutation", name),
        by_stagehand,
        wish,
        draws,
    };

    let own = |wish| mutations.iter().map(move |it| cue(&it.name, false, wish));
    let others = EVENTFUL.split_whitespace().map(|name| cue(name, true, Wish::Allowed));
    let mut play = Vec::new();
    for next in own(Wish::Allowed).chain(own(second_wish)).chain(others) {
        play.insert(random.below(play.len() + 1), next);
    }

    // Staff can still act once they have left, so another exit can follow.
    let leaves = (is_staff || random.percent(25)).then_some(("leaveCompany", false));
    let exits = leaves.into_iter().chain(random.some(50, EXITS));
    let exits = exits.map(|(name, by_stagehand)| cue(name, by_stagehand, Wish::Exit));
    [play, exits.chain(random.some(20, own(Wish::Whatever))).collect()]
}
