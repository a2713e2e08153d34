; What the tests do inside GIMP. `version` is 2 or 3, whose functions differ a little.

(define (open-image path)
  (car (gimp-file-load RUN-NONINTERACTIVE path path)))

(define (top-layer image)
  (let ((layers (gimp-image-get-layers image)))
    (vector-ref (if (= version 2) (cadr layers) (car layers)) 0)))

(define (save-image image path)
  (if (= version 2)
      (gimp-file-save RUN-NONINTERACTIVE image (top-layer image) path path)
      (gimp-file-save RUN-NONINTERACTIVE image path)))

; Save GIMP's own composite of a file's layers.
(define (composite path output)
  (let ((image (open-image path)))
    (gimp-image-flatten image)
    (save-image image output)
    (gimp-image-delete image)))

(define (fill drawable image color left top width height)
  (gimp-image-select-rectangle image CHANNEL-OP-REPLACE left top width height)
  (gimp-context-set-foreground color)
  (gimp-drawable-edit-fill drawable FILL-FOREGROUND)
  (gimp-selection-none image))

(define (add-layer image parent name color mode left top width height)
  (let ((layer (car (if (= version 2)
                        (gimp-layer-new image width height RGBA-IMAGE name 100 mode)
                        (gimp-layer-new image name width height RGBA-IMAGE 100 mode)))))
    (gimp-image-insert-layer image layer parent 0)
    (gimp-context-set-foreground color)
    (gimp-drawable-fill layer FILL-FOREGROUND)
    (gimp-layer-set-offsets layer left top)
    (if (= version 3) (gimp-layer-resize-to-image-size layer)) ; its OpenRaster export needs that
    layer))

(define (add-group image name)
  (let ((group (car (if (= version 2) (gimp-layer-group-new image) (gimp-group-layer-new image name)))))
    (gimp-item-set-name group name)
    (gimp-image-insert-layer image group 0 0)
    group))

; Color a gray picture from nothing. krita_scripts.py makes the same layers.
(define (draw path output)
  (let ((image (open-image path))
        (color-mode (if (= version 2) LAYER-MODE-LCH-COLOR LAYER-MODE-HSL-COLOR)))
    (gimp-image-convert-rgb image)
    (let ((group (add-group image "Kleidung")))
      (gimp-layer-set-mode group color-mode)
      (gimp-layer-set-opacity group 80)
      (add-layer image group "Löffel 匙" '(200 40 30) LAYER-MODE-NORMAL -10 5 30 20))
    ; The opacity is a group's, as GIMP 3.0 does not export a layer's own to OpenRaster intact.
    (let* ((group (add-group image "faint"))
           (layer (add-layer image group "masked" '(60 150 70) LAYER-MODE-NORMAL 40 10 40 20))
           (mask (car (gimp-layer-create-mask layer ADD-MASK-WHITE))))
      (gimp-layer-set-mode group color-mode)
      (gimp-layer-set-opacity group 50.2)
      (gimp-layer-add-mask layer mask)
      (fill mask image '(0 0 0) 60 10 20 20))
    (add-layer image 0 "paint" '(40 70 200) LAYER-MODE-NORMAL 30 40 20 10)
    (let ((group (add-group image "hidden group")))
      (add-layer image group "hidden" '(200 40 30) LAYER-MODE-NORMAL 60 40 20 10)
      (gimp-item-set-visible group FALSE))
    (save-image image output)
    (gimp-image-delete image)))

; Open a file of layers and save it again.
(define (resave path output)
  (let ((image (open-image path)))
    (save-image image output)
    (gimp-image-delete image)))
