# 1,000 plans of 10 x 20 at the default settings, which include the search.
version: 1
generate: {agents: 10, tasks: 20}
cases:
  one: {team: 1}
  two: {team: 2}
  four: {team: 4}
  mixed: {team: [1, 2]}
seeds: 250
