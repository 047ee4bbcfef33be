vim.bo.commentstring = "-- %s"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2

if vim.fn.executable("lfpl") == 0 then
  return
end

local server = { name = "lfpl", cmd = { "lfpl", "lsp" } }
if vim.lsp.start then
  vim.lsp.start(server)
else -- Before Neovim 0.8.
  vim.g.lfpl_client = vim.g.lfpl_client or vim.lsp.start_client(server)
  vim.lsp.buf_attach_client(0, vim.g.lfpl_client)
end

if vim.fn.has("nvim-0.10") == 1 then
  vim.lsp.inlay_hint.enable(true, { bufnr = 0 })
end
