autocmd BufRead,BufNewFile *.lfpl setfiletype lfpl
