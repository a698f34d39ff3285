# Format 1 as first released, for robot.yaml.
duration: 60
events:
  - {at: 5, mode: rest, set: [closed], clear: [called]}
  - {when: porch & closed, after: 1.5, clear: [closed]}
