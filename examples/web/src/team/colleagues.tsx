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

/** The active members, to assign, mention or make responsible. */
export const useColleagues = () => useData(COLLEAGUES, {}).data?.colleagues?.nodes ?? [];

export function ColleagueSelect(props: Omit<ComponentProps<typeof Select>, "options">) {
  return <Select {...props} options={useColleagues()} />;
}
