Creator "me" # a comment
graph [ directed 1 node [ id 0 label "&#233;" graphics [ x 1.5 ] ] node [ id 1 label "b" value 2 ]
edge [ source 0 target 1 length 3 via 1 via 2 ] ]
