# Put your own address in `url`, then give this to Slack: Create New App, From a manifest.
display_information:
  name: Snowcore
  description: Plans the town's snow clearing
  background_color: "#1259a7"
features:
  bot_user:
    display_name: Snowcore
  slash_commands:
    - command: /snow
      url: https://snow.example.org/chat/slack
      description: Plan and re-plan the snow clearing
      usage_hint: help | status | plan 12cm | truck 3 is down | Main St closed | undo
      should_escape: false
oauth_config:
  scopes:
    bot:
      - commands
      - incoming-webhook
settings:
  org_deploy_enabled: false
  socket_mode_enabled: false
  token_rotation_enabled: false
