-- What the :Specmatch… commands do. The requests are described in docs/protocol.md.
local menu = require('specmatch.menu')
local server = require('specmatch.server')

local M = {}

---@class specmatch.Entry
---@field name string
---@field doc string
---@field declaration string
---@field location? lsp.Location

local listed_entries = 5000

---@param otherwise string
---@return fun(report?: { title: string, text: string })
local function show_report(otherwise)
  return function(report)
    if report then
      require('specmatch.float').open(report.title, report.text)
    else
      server.tell(otherwise)
    end
  end
end

--- Lets the user pick a match of a spec, and applies it.
---@param options? { place?: lsp.TextDocumentPositionParams, prove?: boolean, offset?: integer }
function M.find(options)
  options = options or {}
  local params = vim.tbl_extend('keep', { prove = options.prove, offset = options.offset }, options.place or {})
  server.request('specmatch/findMatches', params, function(found)
    if not found then
      return server.tell('put the cursor in a spec, a goal or a group first')
    end
    require('specmatch.matches').pick(found, {
      why_not = function(component)
        M.why_not(component, options.place)
      end,
      more = function()
        M.find(vim.tbl_extend('force', options, { offset = found.nextOffset }))
      end,
    })
  end)
end

---@param entries specmatch.Entry[]
---@param prompt string
---@param on_pick fun(entry: specmatch.Entry)
local function pick_entry(entries, prompt, on_pick)
  local function row(entry)
    return menu.row(('%s  %s'):format(entry.name, entry.declaration), on_pick, entry)
  end
  menu.show(vim.tbl_map(row, entries), prompt, 'specmatch.entry')
end

---@param pattern string
---@param on_entries fun(entries: specmatch.Entry[], title: string)
local function search(pattern, on_entries)
  server.request('specmatch/search', { pattern = pattern, limit = listed_entries }, function(found)
    local cut = found.complete and '' or ' (there may be more)'
    if #found.entries == 0 then
      server.tell(('no entry fits `%s`%s'):format(pattern, cut))
    else
      on_entries(found.entries, vim.trim('Library entries ' .. pattern) .. cut)
    end
  end)
end

--- Without a component, asks for one.
---@param component? string
---@param place? lsp.TextDocumentPositionParams
function M.why_not(component, place)
  if component then
    local params = vim.tbl_extend('keep', { component = component }, place or {})
    return server.request('specmatch/whyNot', params, show_report('put the cursor in a spec or a goal first'))
  end
  search('', function(entries)
    pick_entry(entries, 'Which component did you expect to match?', function(entry)
      M.why_not(entry.name, place)
    end)
  end)
end

--- Lists the library entries that fit a pattern, and goes to the one that the user picks.
---@param pattern string
---@param options? { quickfix?: boolean }
function M.search(pattern, options)
  search(pattern, function(entries, title)
    local encoding = assert(server.client()).offset_encoding
    if options and options.quickfix then
      local items = vim.tbl_map(function(entry)
        local place = entry.location and vim.lsp.util.locations_to_items({ entry.location }, encoding)[1]
        return vim.tbl_extend('force', place or {}, { module = entry.name, text = menu.one_line(entry.declaration) })
      end, entries)
      vim.fn.setqflist({}, ' ', { title = title, items = items })
      return vim.cmd('botright copen')
    end
    pick_entry(entries, title, function(entry)
      if entry.location then
        vim.lsp.util.show_document(entry.location, encoding, { focus = true })
      end
    end)
  end)
end

--- Shows the solutions of a `match` or `unify` block, or how they arise.
---@param options? { place?: lsp.TextDocumentPositionParams, explain?: boolean }
function M.solve(options)
  options = options or {}
  local params = vim.tbl_extend('keep', { explain = options.explain }, options.place or {})
  server.request('specmatch/solve', params, show_report('put the cursor in a match or unify block first'))
end

--- For completion on the command line.
---@param prefix string
---@return string[]
function M.entry_names(prefix)
  local client = server.client_of(0)
  local params = { textDocument = vim.lsp.util.make_text_document_params(), pattern = '', limit = listed_entries }
  local response = client and client:request_sync('specmatch/search', params, 3000, vim.api.nvim_get_current_buf())
  local names = vim.tbl_map(function(entry)
    return entry.name
  end, vim.tbl_get(response or {}, 'result', 'entries') or {})
  return prefix == '' and names or vim.fn.matchfuzzy(names, prefix)
end

return M
