if exists('current_compiler')
  finish
endif
let current_compiler = 'apf'

execute 'CompilerSet makeprg=' . escape(shellescape(get(g:, 'apf_path', 'apf')) . ' check --format short $* %:S', ' \|"')
CompilerSet errorformat=%f:%l:%c:\ %trror:\ %m,%f:%l:%c:\ %tarning:\ %m,%f:%l:%c:\ %tote:\ %m
