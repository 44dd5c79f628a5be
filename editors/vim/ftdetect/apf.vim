autocmd BufNewFile,BufRead *.apf setfiletype apf
autocmd BufNewFile,BufRead *.pi setfiletype pi
