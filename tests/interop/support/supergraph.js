// An Apollo gateway over fieldgate and a second subgraph, which knows of deliveries to projects.

import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import {
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSchema } from "graphql";
import { createHandler } from "graphql-http/lib/use/http";
import { ASSIGNED, UNASSIGNED } from "./fieldgate.js";
import { listen } from "./loopback.js";

// Unless this is set when a gateway is made, it probes cloud metadata services and reports to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = "true";

const DELIVERIES_SDL = `
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])
  type Query { deliveries: [Delivery!]! }
  type Delivery { item: String!, project: Project }
  type Project @key(fields: "id") { id: ID!, deliveryCount: Int }
`;
const FEDERATION_PLUMBING = `
  scalar _Any
  union _Entity = Project
  type _Service { sdl: String! }
  extend type Query { _service: _Service!, _entities(representations: [_Any!]!): [_Entity]! }
`;
const DELIVERIES = [
  { item: "cable", project: { id: ASSIGNED } },
  { item: "lamps", project: { id: UNASSIGNED } },
];

function deliveriesSubgraph() {
  const withCount = (project) => ({
    ...project,
    deliveryCount: DELIVERIES.filter((delivery) => delivery.project.id === project.id).length,
  });
  return createHandler({
    schema: buildSchema(DELIVERIES_SDL + FEDERATION_PLUMBING, { assumeValidSDL: true }),
    rootValue: {
      deliveries: DELIVERIES,
      _service: { sdl: DELIVERIES_SDL },
      _entities: ({ representations }) => representations.map(withCount),
    },
  });
}

class ForwardingTheCaller extends RemoteGraphQLDataSource {
  willSendRequest({ request, context }) {
    if (context.authorization) request.http.headers.set("authorization", context.authorization);
  }
}

export async function startSupergraph(fieldgateUrl) {
  const deliveries = await listen(deliveriesSubgraph);
  const subgraphs = [
    { name: "fieldgate", url: fieldgateUrl },
    { name: "deliveries", url: deliveries.origin },
  ];
  const server = new ApolloServer({
    gateway: new ApolloGateway({
      supergraphSdl: new IntrospectAndCompose({ subgraphs }),
      buildService: ({ url }) => new ForwardingTheCaller({ url }),
    }),
    plugins: [
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  try {
    const { url } = await startStandaloneServer(server, {
      listen: { host: "127.0.0.1", port: 0 },
      context: ({ req }) => ({ authorization: req.headers.authorization }),
    });
    return { url, stop: () => server.stop().finally(deliveries.stop) };
  } catch (error) {
    deliveries.stop();
    throw error;
  }
}
