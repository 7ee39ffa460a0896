local specmatch = require('specmatch')

---@type vim.lsp.Config
return {
  cmd = { require('specmatch.server').program(), 'lsp' },
  filetypes = { 'specmatch', 'why3', 'whyml' },
  root_markers = { 'specmatch.toml', '.git' },
  -- The server can run these itself, but only with plain messages.
  commands = {
    ['specmatch.showMatches'] = function(command)
      specmatch.find({ place = command.arguments[1] })
    end,
    ['specmatch.showProvedMatches'] = function(command)
      specmatch.find({ place = command.arguments[1], prove = true })
    end,
    ['specmatch.showSolutions'] = function(command)
      specmatch.solve({ place = command.arguments[1] })
    end,
    ['specmatch.showDerivation'] = function(command)
      specmatch.solve({ place = command.arguments[1], explain = true })
    end,
    ['specmatch.showPreview'] = function(command)
      require('specmatch.actions').preview(command.arguments[1].action)
    end,
  },
  handlers = {
    ['workspace/codeLens/refresh'] = function(_, _, context)
      require('specmatch.decorations').refresh(context.client_id)
      return vim.NIL
    end,
  },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
}
