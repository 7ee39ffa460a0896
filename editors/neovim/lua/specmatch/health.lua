-- :checkhealth specmatch
local server = require('specmatch.server')

local M = {}

local function check_server()
  local problem = server.why_missing()
  local cmd = vim.lsp.config.specmatch.cmd
  if problem then
    vim.health.error(problem, server.install_advice)
  elseif type(cmd) == 'table' then
    local run = vim.system({ cmd[1], '--version' }, { text = true }):wait(10000)
    if run.code == 0 then
      vim.health.ok(('%s at %s'):format(vim.trim(run.stdout), vim.fn.exepath(cmd[1])))
    else
      vim.health.error(('`%s --version` failed: %s'):format(cmd[1], vim.trim(run.stderr or '')), server.install_advice)
    end
  end
  local clients = vim.lsp.get_clients({ name = 'specmatch' })
  for _, client in ipairs(clients) do
    vim.health.ok('running for ' .. (client.root_dir or 'single files'))
  end
  if #clients == 0 then
    vim.health.info('not running; it starts with the first .spm or .mlw file')
  end
end

---@param programs string[]
---@param purpose string
local function check_optional(programs, purpose)
  local found = vim.iter(programs):map(vim.fn.exepath):find(function(path)
    return path ~= ''
  end)
  if found then
    vim.health.ok(('%s, for %s'):format(found, purpose))
  else
    vim.health.warn(('%s was not found; it is needed only for %s'):format(table.concat(programs, ' or '), purpose))
  end
end

function M.check()
  vim.health.start('specmatch: server')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('Neovim 0.11 or later is needed')
  end
  check_server()

  vim.health.start('specmatch: optional programs')
  local solver = vim.tbl_get(vim.lsp.config.specmatch, 'settings', 'specmatch', 'solver', 'path')
  local solvers = (solver or '') ~= '' and { vim.fs.normalize(solver) } or { 'z3', 'cvc5' }
  check_optional(solvers, 'proving what near misses leave over')
  check_optional({ 'why3' }, "searching Why3's standard library")
end

return M
