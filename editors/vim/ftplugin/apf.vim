if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=s1:/*,mb:*,ex:*/,:// commentstring=//\ %s iskeyword+='
compiler apf

let b:undo_ftplugin = 'setlocal comments< commentstring< iskeyword< makeprg< errorformat<'

if has('nvim-0.7') && get(g:, 'apf_lsp', 1)
  lua require('apf').attach()
endif
