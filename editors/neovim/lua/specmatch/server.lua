-- Finds the server and talks to it.
local M = {}

M.install_advice = 'Run `cargo install --path server` in the specmatch repository, '
  .. "or name the program: vim.lsp.config('specmatch', { cmd = { '/path/to/specmatch', 'lsp' } })"

---@param message string
---@param level? integer
function M.tell(message, level)
  vim.notify('specmatch: ' .. message, level or vim.log.levels.INFO)
end

--- The program on the PATH, else where Cargo installs it, else a build in this plug-in's checkout.
---@return string
function M.program()
  local checkout = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h:h:h:h')
  local candidates = {
    'specmatch',
    vim.fs.normalize('~/.cargo/bin/specmatch'),
    vim.fs.joinpath(checkout, 'target/release/specmatch'),
  }
  return vim.iter(candidates):find(function(path)
    return vim.fn.executable(path) == 1
  end) or 'specmatch'
end

---@return string? problem
function M.why_missing()
  local cmd = vim.lsp.config.specmatch.cmd
  if type(cmd) == 'table' and vim.fn.executable(cmd[1]) == 0 then
    return ('the server `%s` was not found'):format(cmd[1])
  end
end

function M.warn_if_missing()
  local problem = M.why_missing()
  if problem then
    M.tell(problem .. '. ' .. M.install_advice, vim.log.levels.WARN)
  end
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client_of(buffer)
  return vim.lsp.get_clients({ name = 'specmatch', bufnr = buffer })[1]
end

--- The client of the current buffer. Tells the user if there is none.
---@return vim.lsp.Client?
function M.client()
  local client = M.client_of(0)
  if not client then
    M.tell('no server is attached to this buffer; see :checkhealth specmatch', vim.log.levels.WARN)
  end
  return client
end

--- Sends a request about the cursor, unless `params` names another place.
---@param method string
---@param params table
---@param on_result fun(result: any)
function M.request(method, params, on_result)
  local client = M.client()
  if not client then
    return
  end
  local cursor = vim.lsp.util.make_position_params(0, client.offset_encoding)
  -- Given 0 for the buffer, Neovim would not send the latest edits first.
  client:request(method, vim.tbl_extend('keep', params, cursor), function(err, result)
    if err then
      M.tell(err.message, vim.log.levels.ERROR)
    else
      on_result(result)
    end
  end, vim.api.nvim_get_current_buf())
end

function M.restart()
  for _, client in ipairs(vim.lsp.get_clients({ name = 'specmatch' })) do
    client:stop(true)
  end
  vim.wait(5000, function()
    return #vim.lsp.get_clients({ name = 'specmatch' }) == 0
  end)
  M.warn_if_missing()
  vim.lsp.enable('specmatch')
  -- Before 0.11.2, enabling leaves the open buffers alone.
  vim.cmd('doautoall nvim.lsp.enable FileType')
end

return M
