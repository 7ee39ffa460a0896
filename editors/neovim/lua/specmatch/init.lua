-- What the :Specmatch… commands do. The requests are described in docs/protocol.md.
local server = require('specmatch.server')

local M = {}

---@class specmatch.Entry
---@field name string
---@field doc string
---@field declaration string
---@field location? lsp.Location

--- A match, a near miss, or the line that asks for the next page.
---@class specmatch.Candidate
---@field component? string
---@field kind? string
---@field fitsEverything? boolean
---@field instantiation? string
---@field missing? string[]
---@field entry? specmatch.Entry
---@field action? specmatch.Action
---@field alternatives? specmatch.Action[]
---@field nextOffset? integer

local listed_entries = 5000

---@param text string
---@return string
local function one_line(text)
  return (text:gsub('%s+', ' '))
end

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

---@param page { stop?: string, note?: string }
---@return string?
local function remark(page)
  local is_cut = page.stop and page.stop ~= 'limit'
  return page.note or (is_cut and ('the search stopped at its %s'):format(page.stop) or nil)
end

---@param candidate specmatch.Candidate
---@return string
local function describe(candidate)
  if candidate.nextOffset then
    return 'More matches…'
  elseif candidate.missing then
    return ('%s  [near miss]  missing %s'):format(candidate.component, one_line(table.concat(candidate.missing, ', ')))
  end
  local kind = candidate.kind .. (candidate.fitsEverything and ', catch-all' or '')
  return ('%s  [%s]  %s'):format(candidate.component, kind, one_line(candidate.instantiation))
end

---@param found { matches: specmatch.Candidate[], near: specmatch.Candidate[], nextOffset?: integer }
---@return specmatch.Candidate[]
local function candidates_of(found)
  local telling, catch_alls, alternatives = {}, {}, {}
  for _, match in ipairs(found.matches) do
    table.insert(match.fitsEverything and catch_alls or telling, match)
    for _, action in ipairs(match.alternatives) do
      table.insert(alternatives, vim.tbl_extend('force', match, { action = action, instantiation = action.title }))
    end
  end
  local more = { found.nextOffset and { nextOffset = found.nextOffset } }
  return vim.iter({ telling, found.near, catch_alls, alternatives, more }):flatten():totable()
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
    local about = found.name .. (remark(found) and (' (%s)'):format(remark(found)) or '')
    local candidates = candidates_of(found)
    if #candidates == 0 then
      return server.tell('nothing in the library matches ' .. about)
    end
    local select = { prompt = 'Matches for ' .. about, kind = 'specmatch.match', format_item = describe }
    vim.ui.select(candidates, select, function(choice)
      if choice and choice.nextOffset then
        M.find(vim.tbl_extend('force', options, { offset = choice.nextOffset }))
      elseif choice and choice.action then
        require('specmatch.actions').apply(choice.action)
      elseif choice then
        M.why_not(choice.component, options.place)
      end
    end)
  end)
end

---@param entries specmatch.Entry[]
---@param prompt string
---@param on_pick fun(entry: specmatch.Entry)
local function pick_entry(entries, prompt, on_pick)
  local function format_item(entry)
    return ('%s  %s'):format(entry.name, one_line(entry.declaration))
  end
  vim.ui.select(entries, { prompt = prompt, kind = 'specmatch.entry', format_item = format_item }, function(entry)
    if entry then
      on_pick(entry)
    end
  end)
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
        return vim.tbl_extend('force', place or {}, { module = entry.name, text = one_line(entry.declaration) })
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
