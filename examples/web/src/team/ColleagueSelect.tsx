import type { ComponentProps } from "react";
import { useData } from "../api/hooks";
import { graphql } from "../gql";
import { Select } from "../ui/Form";

const COLLEAGUES = graphql(`
  query Colleagues {
    colleagues(first: 200) {
      nodes {
        id
        name
      }
    }
  }
`);

/** Picks an active member, to assign, mention or make responsible. */
export function ColleagueSelect(props: Omit<ComponentProps<typeof Select>, "options">) {
  const colleagues = useData(COLLEAGUES, {}).data?.colleagues?.nodes ?? [];
  return <Select {...props} options={colleagues} />;
}
