if exists('b:current_syntax')
  finish
endif

syntax keyword piKeyword struct predicate new div forall exists rv
syntax keyword piControl if else while for break return
syntax keyword piBoolean true false
syntax keyword piType bool int float void
syntax match piAnnotation /@\%(pre\>\|post\>\|\s*\k\+\s*:=\@!\)\?\|#/
syntax match piBuiltin /\<\%(sorted\|partitioned\|beq\|eq\)\ze(/
syntax match piNumber /\<\d\+\%(\.\d\+\)\?/
syntax match piOperator /:=\|&&\|||\|[-+*\/%<>=!]/
syntax match piComment +//.*+ contains=@Spell
syntax region piComment start=+/\*+ end=+\*/+ contains=@Spell
syntax sync fromstart

highlight default link piKeyword Keyword
highlight default link piControl Statement
highlight default link piBoolean Boolean
highlight default link piType Type
highlight default link piAnnotation PreProc
highlight default link piBuiltin Function
highlight default link piNumber Number
highlight default link piOperator Operator
highlight default link piComment Comment

let b:current_syntax = 'pi'
