# yaml-language-server: $schema=../../scenario.schema.json
# The bridge is closed for an inspection, which takes ten seconds once it is clear.
duration: 120
events:
  - {at: 40, mode: closed}
  - {when: all_clear, after: 10, mode: open}
