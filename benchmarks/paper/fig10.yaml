# Figure 10: tasks of two agents, half of which have a prerequisite.
version: 1
generate: {agents: 10, tasks: 20, team: 2}
plan: {refine: false}
cases:
  no prerequisites: {chains: 0}
  prerequisites: {chains: 5}
  untimed follow-ups: {chains: 5, follow_up_windows: false}
seeds: 100
