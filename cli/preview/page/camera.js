/** Sends the webcam's frames through the look, each as soon as the last has come back. */
class Camera {
  static MOST_WIDTH = 960;

  stream = null;
  video = element("video", { muted: true, playsInline: true });

  constructor(app) {
    this.app = app;
  }

  get isOn() {
    return this.stream !== null;
  }

  async start() {
    const stream = await navigator.mediaDevices.getUserMedia(
        { video: { width: { ideal: 1280 }, height: { ideal: 720 } } });
    this.stop();
    this.stream = this.video.srcObject = stream;
    stream.getTracks()[0].onended = () => this.app.setCamera(false);
    await this.video.play();
    this.run(stream);
  }

  stop() {
    this.stream?.getTracks().forEach((track) => track.stop());
    this.stream = null;
  }

  /** The present frame, as in a mirror, into a canvas at most so wide. */
  capture(canvas, mostWidth = Infinity) {
    const scale = Math.min(1, mostWidth / this.video.videoWidth);
    canvas.width = Math.round(this.video.videoWidth * scale);
    canvas.height = Math.round(this.video.videoHeight * scale);
    const context = canvas.getContext("2d", { willReadFrequently: true });
    context.scale(-1, 1);
    context.drawImage(this.video, -canvas.width, 0, canvas.width, canvas.height);
    return context;
  }

  async still() {
    const { canvas } = this.capture(element("canvas"));
    return new File([await new Promise((resolve) => canvas.toBlob(resolve))], "camera.png");
  }

  async run(stream) {
    const { app } = this;
    const canvases = [element("canvas"), element("canvas")];
    for (let count = 1; this.stream === stream; ++count) {
      const context = this.capture(canvases[count % 2], Camera.MOST_WIDTH);
      const { width, height } = context.canvas;
      try {
        const pixels = new Blob([context.getImageData(0, 0, width, height).data]);
        const layer = await ask("frame", { look: app.look, width, height }, pixels);
        if (this.stream !== stream) return;
        app.stage.setSize([width, height]);
        app.stage.overview = layer;
        app.stage.detail = null;
        app.stage.source = app.isComparing ? { image: context.canvas, area: layer.area } : null;
        app.stage.draw();
        app.stage.canvas.dataset.frames = count;
        app.setState("live");
      } catch (error) {
        if (!error.cancelled) app.failed(error);
        await pause(300);
      }
      await new Promise(requestAnimationFrame);
    }
  }
}
