-- Copy to ~/.config/nvim/plugin/frac.lua. Needs Neovim 0.7 or later, and `fracc` on the PATH.

---@type integer?
local client

vim.api.nvim_create_autocmd({ "BufReadPost", "BufNewFile" }, {
  pattern = { "*.frac", "*.FRAC" },
  callback = function()
    vim.bo.filetype = "frac"
    vim.bo.commentstring = "// %s"
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    local config = { name = "fracc", cmd = { "fracc", "lsp" }, root_dir = vim.fn.getcwd() }
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
