# Figure 7: what task quitting and team rewards add, for tasks of four agents.
version: 1
generate: {agents: 10, tasks: 20, team: 4}
plan: {refine: false}
cases:
  neither: {quitting: false, team_rewards: false}
  quitting: {quitting: true, team_rewards: false}
  team rewards: {quitting: false, team_rewards: true}
  both: {quitting: true, team_rewards: true}
seeds: 100
