rules:
  - { violation: shops, allow-only: merchant }
  - { violation: twice-a-minute, max-count: unlimited, within: 1m, per-account: true }
