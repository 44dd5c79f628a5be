runtime! ftplugin/apf.vim
