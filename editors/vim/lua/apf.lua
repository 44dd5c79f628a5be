-- Attaches buffers to one shared `apf lsp`, and shows its verdicts at the ends of their lines.

local M = {}

local has_inlay_hints = vim.fn.has("nvim-0.10") == 1
local namespace = vim.api.nvim_create_namespace("apf-verdicts")

---@type integer?
local client_id

-- Before inlay hints, the verdicts come as code lenses, which are drawn here.
---@param buffer integer
local function draw_verdicts(buffer)
  local tick = vim.api.nvim_buf_get_changedtick(buffer)
  local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  vim.lsp.get_client_by_id(client_id).request("textDocument/codeLens", params, function(_, lenses)
    if not vim.api.nvim_buf_is_loaded(buffer) or vim.api.nvim_buf_get_changedtick(buffer) ~= tick then
      return
    end
    vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
    for _, lens in ipairs(lenses or {}) do
      local mark = { virt_text = { { lens.command.title, "Comment" } } }
      vim.api.nvim_buf_set_extmark(buffer, namespace, lens.range.start.line, 0, mark)
    end
  end, buffer)
end

---@param command string
---@return table
local function configuration(command)
  local settings = vim.g.apf_settings or vim.empty_dict()
  local config = { name = "apf", cmd = { command, "lsp" }, init_options = settings, settings = { apf = settings } }
  if has_inlay_hints then
    config.on_attach = function(_, buffer)
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end
    return config
  end
  config.capabilities = vim.lsp.protocol.make_client_capabilities()
  config.capabilities.workspace.codeLens = { refreshSupport = true }
  config.handlers = {
    ["workspace/codeLens/refresh"] = function()
      vim.schedule(function()
        vim.tbl_map(draw_verdicts, vim.lsp.get_buffers_by_client_id(client_id))
      end)
      return vim.NIL
    end,
  }
  return config
end

-- For the current buffer. The server is started if it is not running.
function M.attach()
  local command = vim.g.apf_path or "apf"
  if vim.bo.buftype ~= "" then
    return
  elseif vim.fn.executable(command) == 0 then
    local message = "apf: cannot run %q, so nothing is checked. Put it on the PATH, or set g:apf_path."
    vim.notify_once(message:format(command), vim.log.levels.WARN)
  elseif has_inlay_hints then
    vim.lsp.start(configuration(command), {
      reuse_client = function(client)
        return client.name == "apf"
      end,
    })
  else
    if not (client_id and vim.lsp.get_client_by_id(client_id)) then
      client_id = vim.lsp.start_client(configuration(command))
    end
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.lsp.buf_attach_client(0, client_id)
  end
end

return M
