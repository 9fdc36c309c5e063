// The demo's tabs. The ids are those of the sample data.

const ASSIGNED_PROJECT = "000000d0-0000-4000-8000-000000000001";
const UNASSIGNED_PROJECT = "000000d0-0000-4000-8000-000000000002";

export const examples = [
  `# Run this, then pick another persona at the top
# right. The Monteur gets only assigned
# projects, and each budget is denied: null,
# with an error. The Meister gets it all.
query DeniedField {
  projects {
    totalCount
    nodes {
      name
      budgetCents
    }
  }
}
`,
  `# The Monteur is not assigned to the second
# project. It is null with no error, just like
# one that never existed.
query HiddenRow {
  assigned: project(
    id: "${ASSIGNED_PROJECT}"
  ) { name }
  unassigned: project(
    id: "${UNASSIGNED_PROJECT}"
  ) { name }
}
`,
  `# FORBIDDEN for the Monteur, fine for the
# Meister. The firm profile conceals refusals,
# so its worker gets NOT_FOUND.
mutation Refused {
  createProject(input: { name: "Carport" }) {
    name
    status
  }
}
`,
  `# Run this, open this page in a second window,
# and run the Post tab there as the Meister. The
# Monteur hears only of the message in the
# assigned project.
subscription Live {
  messagePosted {
    body
    author { name }
    project { name }
  }
}
`,
  `# Two messages for the Live tab. Run this as the
# Meister.
mutation Post {
  assigned: postMessage(input: {
    projectId:
      "${ASSIGNED_PROJECT}"
    body: "Material ist da."
  }) { body }
  unassigned: postMessage(input: {
    projectId:
      "${UNASSIGNED_PROJECT}"
    body: "Angebot ist raus."
  }) { body }
}
`,
  `# What a front end shows comes from the same
# policy.
query Screen {
  viewer {
    company { name }
    role
    navigation { label path }
    mayCreate: can(permission: PROJECT_CREATE)
    route(path: "/app/inbox") {
      outcome
      redirectTo
      notice
    }
  }
}
`,
];
