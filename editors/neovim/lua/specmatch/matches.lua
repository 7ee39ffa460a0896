-- The menu of a spec's matches.
local actions = require('specmatch.actions')
local menu = require('specmatch.menu')

local M = {}

---@class specmatch.Match
---@field component string
---@field kind string
---@field fitsEverything boolean
---@field instantiation string
---@field entry specmatch.Entry
---@field action? specmatch.Action
---@field alternatives specmatch.Action[]

---@class specmatch.Matches
---@field name string
---@field matches specmatch.Match[]
---@field near { component: string, missing: string[], action?: specmatch.Action }[]
---@field note? string
---@field stop? string
---@field nextOffset? integer

---@param found specmatch.Matches
---@return string
local function subject_of(found)
  local is_cut = found.stop and found.stop ~= 'limit'
  local remark = found.note or (is_cut and ('the search stopped at its %s'):format(found.stop))
  return remark and ('%s (%s)'):format(found.name, remark) or found.name
end

--- A catch-all's instantiation only repeats the spec, so its first sentence tells more.
---@param match specmatch.Match
---@return string
local function describe(match)
  if match.fitsEverything then
    local summary = menu.one_line(match.entry.doc):gsub('%. .*', '.')
    return ('%s  [%s, catch-all]  %s'):format(match.component, match.kind, summary)
  end
  return ('%s  [%s]  %s'):format(match.component, match.kind, match.instantiation)
end

---@param found specmatch.Matches
---@param on { why_not: fun(component: string), more: fun() }
function M.pick(found, on)
  local function row(text, candidate)
    if candidate.action then
      return menu.row(text, actions.apply, candidate.action)
    end
    return menu.row(text, on.why_not, candidate.component)
  end
  local rows, catch_alls, alternatives = {}, {}, {}
  for _, match in ipairs(found.matches) do
    table.insert(match.fitsEverything and catch_alls or rows, row(describe(match), match))
    for _, action in ipairs(match.alternatives) do
      table.insert(alternatives, menu.row(action.title, actions.apply, action))
    end
  end
  for _, miss in ipairs(found.near) do
    local missing = table.concat(miss.missing, ', ')
    table.insert(rows, row(('%s  [near miss]  missing %s'):format(miss.component, missing), miss))
  end
  vim.list_extend(rows, catch_alls)
  if #alternatives > 0 then
    local function show_alternatives()
      menu.show(alternatives, 'Other instantiations for ' .. found.name, 'specmatch.match')
    end
    table.insert(rows, menu.row('Other instantiations…', show_alternatives))
  end
  if found.nextOffset then
    table.insert(rows, menu.row('More matches…', on.more))
  end
  if #rows == 0 then
    return require('specmatch.server').tell('nothing in the library matches ' .. subject_of(found))
  end
  menu.show(rows, 'Matches for ' .. subject_of(found), 'specmatch.match')
end

return M
